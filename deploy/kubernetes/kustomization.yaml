# Says once which image runs. `kubectl apply -k` applies the migration and the replicas together:
# new pods refuse to start until the schema is current, while the old ones go on serving.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - migration.yaml
  - deployment.yaml
  - disruption-budget.yaml
  - service.yaml
  - ingress.yaml
images:
  - name: postern
    newName: registry.example.com/postern
    newTag: 0.1.0
# Its name gets a hash, so a changed setting replaces the pods.
configMapGenerator:
  - name: postern
    envs:
      - settings.env
