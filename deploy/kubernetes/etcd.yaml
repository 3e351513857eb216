# etcd has mutual TLS under an authority of its own, so no car's or panel's certificate opens it.
# It leaves ports 2379 and 2380 free, so that a plain etcd can be moved to TLS while it serves.
apiVersion: v1
kind: Service
metadata:
  name: etcd
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: hoistway-etcd }
  ports:
    - { name: client, port: 2479 }
    - { name: peer, port: 2480 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: etcd
spec:
  serviceName: etcd
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: hoistway-etcd }
  template:
    metadata:
      labels: { app: hoistway-etcd }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: { app: hoistway-etcd }
      containers:
        - name: etcd
          # Name an image of etcd 3.4 or later under `images` in kustomization.yaml.
          image: etcd
          command:
            - etcd
            - --name=$(NAME)
            - --data-dir=/data/etcd
            - --listen-client-urls=https://0.0.0.0:2479
            - --advertise-client-urls=https://$(NAME).etcd:2479
            - --client-cert-auth
            - --trusted-ca-file=/certs/ca.pem
            - --cert-file=/certs/member.pem
            - --key-file=/certs/member.key
            - --listen-peer-urls=https://0.0.0.0:2480
            - --initial-advertise-peer-urls=https://$(NAME).etcd:2480
            - --initial-cluster=etcd-0=https://etcd-0.etcd:2480,etcd-1=https://etcd-1.etcd:2480,etcd-2=https://etcd-2.etcd:2480
            - --peer-client-cert-auth
            - --peer-trusted-ca-file=/certs/ca.pem
            - --peer-cert-file=/certs/member.pem
            - --peer-key-file=/certs/member.key
            # A client may not pose as a member. `hoistway certs` gives every server this name.
            - --peer-cert-allowed-cn=controller
            # For the probe, which has no certificate. It serves only /health and /metrics.
            - --listen-metrics-urls=http://0.0.0.0:2381
            # Every press is a new revision. Without this, they would fill etcd's quota.
            - --auto-compaction-retention=10m
          env:
            - name: NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
          readinessProbe:
            httpGet: { path: /health, port: 2381 }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: certs, mountPath: /certs, readOnly: true }
      volumes:
        - name: certs
          secret: { secretName: hoistway-etcd-member, defaultMode: 0440 }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 4Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: etcd
spec:
  minAvailable: 2
  selector:
    matchLabels: { app: hoistway-etcd }
---
# Only the controllers and its own members have any business with etcd.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: etcd
spec:
  podSelector:
    matchLabels: { app: hoistway-etcd }
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - { key: app, operator: In, values: [hoistway-controller, hoistway-etcd] }
