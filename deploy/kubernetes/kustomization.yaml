# Two controllers, of which one is active, on three members of etcd.
# docs/running-a-standby.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [etcd.yaml, controller.yaml]
images:
  - name: hoistway
    newTag: latest
configMapGenerator:
  - name: hoistway
    files: [hoistway.toml]
# Only while a plain etcd is moved to TLS:
# patches: [{ path: plain-etcd-too.yaml, target: { kind: StatefulSet, name: etcd } }]
