# Scraping and alerts, for the Prometheus operator. Apply it once for a cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - podmonitor.yaml
  - prometheusrule.yaml

# If your Prometheus selects by label, as kube-prometheus-stack does, add it here:
# labels:
#   - pairs: {release: kube-prometheus-stack}
