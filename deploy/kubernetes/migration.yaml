apiVersion: batch/v1
kind: Job
metadata:
  name: postern-migrate
spec:
  backoffLimit: 4
  # A job cannot be changed, so it has to be gone before the next version is applied.
  ttlSecondsAfterFinished: 300
  template:
    metadata:
      labels:
        app.kubernetes.io/name: postern-migrate
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: migrate
          image: postern
          args: [migrate, up]
          envFrom:
            - configMapRef: { name: postern }
            - secretRef: { name: postern }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
