# Predictions and the console. It speaks plain HTTP, so put an ingress with TLS before it.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: headrace-serve
spec:
  replicas: 2
  selector:
    matchLabels: { app: headrace, role: serve }
  template:
    metadata:
      labels: { app: headrace, role: serve }
    spec:
      securityContext: { runAsNonRoot: true }
      # It finishes the predictions in hand, each of which may take 60 s.
      terminationGracePeriodSeconds: 75
      containers:
        - name: serve
          image: headrace:cpu
          args: [serve, --host, 0.0.0.0, --port, "8501"]
          envFrom: [{ configMapRef: { name: headrace } }, { secretRef: { name: headrace } }]
          ports: [{ name: http, containerPort: 8501 }]
          resources:
            limits: { cpu: "2", memory: 4Gi }
          livenessProbe: { tcpSocket: { port: http }, initialDelaySeconds: 20, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          # The service goes on sending requests for a moment after a pod is told to stop.
          lifecycle: { preStop: { exec: { command: [sleep, "5"] } } }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts: [{ name: project, mountPath: /project }, { name: scratch, mountPath: /tmp }]
      volumes:
        - { name: project, configMap: { name: headrace-project } }
        - { name: scratch, emptyDir: { sizeLimit: 20Gi } }
---
apiVersion: v1
kind: Service
metadata:
  name: headrace-serve
spec:
  selector: { app: headrace, role: serve }
  ports: [{ name: http, port: 8501, targetPort: http }]
