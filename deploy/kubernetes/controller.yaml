# Clients take both controller-0.controller:7400 and controller-1.controller:7400, and find the
# active one themselves, which is quicker than waiting for a Service to notice.
apiVersion: v1
kind: Service
metadata:
  name: controller
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: hoistway-controller }
  ports:
    - { name: grpc, port: 7400 }
    - { name: https, port: 7401 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: controller
spec:
  serviceName: controller
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: hoistway-controller }
  template:
    metadata:
      labels: { app: hoistway-controller }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        # Otherwise each start would open the journal's files to the group.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: { app: hoistway-controller }
      containers:
        - name: controller
          image: hoistway
          args: [controller, --config, /etc/hoistway/hoistway.toml]
          ports:
            - { name: grpc, containerPort: 7400 }
            - { name: https, containerPort: 7401 }
          # Not /readyz: a standby would never be ready, and a rolling update would wait for it.
          readinessProbe:
            httpGet: { path: /healthz/store, port: https, scheme: HTTPS }
          livenessProbe:
            httpGet: { path: /healthz, port: https, scheme: HTTPS }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: settings, mountPath: /etc/hoistway, readOnly: true }
            - { name: certs, mountPath: /certs, readOnly: true }
            - { name: etcd-certs, mountPath: /etcd-certs, readOnly: true }
            - { name: data, mountPath: /data }
      volumes:
        - name: settings
          configMap: { name: hoistway }
        - name: certs
          secret: { secretName: hoistway-certs, defaultMode: 0440 }
        - name: etcd-certs
          secret: { secretName: hoistway-etcd-client, defaultMode: 0440 }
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
  name: controller
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: hoistway-controller }
