apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: postern
spec:
  maxUnavailable: 1
  # While the database is away no pod is ready, and that must not block the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: postern
