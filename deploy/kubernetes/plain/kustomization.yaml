# The same pod with the sidecar as an ordinary container, for Kubernetes before 1.29.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - ../native

patches:
  - target:
      kind: Deployment
      name: shop
    patch: |
      - op: remove
        path: /spec/template/spec/initContainers/0/restartPolicy
      - op: move
        from: /spec/template/spec/initContainers/0
        path: /spec/template/spec/containers/-
