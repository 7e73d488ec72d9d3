apiVersion: apps/v1
kind: Deployment
metadata:
  name: postern
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: postern
  template:
    metadata:
      labels:
        app.kubernetes.io/name: postern
    spec:
      # The pause below, ten seconds for requests, and the time that a slow mail server may take.
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: postern
      containers:
        - name: postern
          image: postern
          args: [serve]
          envFrom:
            - configMapRef: { name: postern }
            - secretRef: { name: postern }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: 250m, memory: 320Mi }
            limits: { memory: 1Gi }
          ports:
            - { name: http, containerPort: 3000 }
          startupProbe:
            httpGet: { path: /health/live, port: http }
            periodSeconds: 2
            failureThreshold: 60
          # Not the database: a restart would not bring that back.
          livenessProbe:
            httpGet: { path: /health/live, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /health/ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 4
            failureThreshold: 3
          lifecycle:
            # Requests keep arriving until every proxy has heard that the pod is leaving.
            preStop:
              exec: { command: [sleep, '5'] }
          volumeMounts:
            - { name: scratch, mountPath: /var/lib/postern }
            - { name: tmp, mountPath: /tmp }
      volumes:
        # Nothing here has to last: the signing keys are in the database.
        - name: scratch
          emptyDir: { medium: Memory, sizeLimit: 16Mi }
        # A large import keeps its report here until it is printed.
        - name: tmp
          emptyDir: { sizeLimit: 1Gi }
