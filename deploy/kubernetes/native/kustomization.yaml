# A service with a native sidecar, for Kubernetes 1.29 and later.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - deployment.yaml

# Point this at the image that you built and pushed.
images:
  - name: sidecar
    newName: registry.example.com/sidecar
    newTag: 0.1.0

configMapGenerator:
  - name: shop-sidecar
    files: [sidecar.yml]
    options:
      # A stable name lets the sidecar reload an edit without a rollout.
      disableNameSuffixHash: true
