# Adds the sidecar to pods by annotation, for Kubernetes 1.36 and later. Apply it once for a cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - policy.yaml
  - binding.yaml

# Point this at the image that you built and pushed. Every node must be able to pull it.
patches:
  - target: {kind: MutatingAdmissionPolicy}
    patch: |
      - op: replace
        path: /spec/variables/0
        value: {name: image, expression: '"registry.example.com/sidecar:0.1.0"'}
