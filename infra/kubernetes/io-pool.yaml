apiVersion: apps/v1
kind: Deployment
metadata:
  name: headrace-io
spec:
  replicas: 1
  selector:
    matchLabels: { app: headrace, pool: io }
  template:
    metadata:
      labels: { app: headrace, pool: io }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      securityContext: { runAsNonRoot: true }
      containers:
        - name: worker
          image: headrace:cpu
          args: [worker, --pool, io, --host, 0.0.0.0, --port, "9464"]
          envFrom: [{ configMapRef: { name: headrace } }, { secretRef: { name: headrace } }]
          resources:
            limits: { cpu: "1", memory: 2Gi }
          livenessProbe: { httpGet: { path: /livez, port: 9464 }, initialDelaySeconds: 20, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /healthz, port: 9464 }, timeoutSeconds: 5 }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts: [{ name: project, mountPath: /project }, { name: scratch, mountPath: /tmp }]
      volumes:
        - { name: project, configMap: { name: headrace-project } }
        - { name: scratch, emptyDir: { sizeLimit: 50Gi } }
