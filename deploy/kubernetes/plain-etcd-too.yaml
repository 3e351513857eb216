# A patch that has etcd listen on its plain ports too, for the move to TLS in CHANGELOG.md.
# Of two flags with one name, etcd takes the last.
- op: add
  path: /spec/template/spec/containers/0/command/-
  value: --listen-client-urls=https://0.0.0.0:2479,http://0.0.0.0:2379
- op: add
  path: /spec/template/spec/containers/0/command/-
  value: --listen-peer-urls=https://0.0.0.0:2480,http://0.0.0.0:2380
