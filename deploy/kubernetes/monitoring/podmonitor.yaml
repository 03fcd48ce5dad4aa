apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  # The job becomes NAMESPACE/sidecar, by which SidecarDown knows a sidecar that never started.
  name: sidecar
spec:
  # This needs a Prometheus that may list pods in the whole cluster, which stock
  # kube-prometheus may not. There, use matchNames: see docs/deployment.md.
  namespaceSelector:
    any: true
  selector:
    matchLabels:
      sidecar-metrics: "true"
  podMetricsEndpoints:
    - port: sidecar-metrics
      interval: 15s
