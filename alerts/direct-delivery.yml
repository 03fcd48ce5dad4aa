# Append this to a sidecar's configuration, and it posts alerts itself.

# What tells this sidecar's alerts from those of its siblings. The manifests in
# deploy/kubernetes set both variables. alertmanager.yml needs these two, or
# `instance`, to silence the monitors of a target that is down.
external_labels:
  namespace: "${POD_NAMESPACE}"
  pod: "${POD_NAME}"

# List every member of an Alertmanager cluster, not a balancer in front of them.
alertmanagers:
  - url: http://alertmanager:9093
    hold_for: 45s # must exceed Alertmanager's group_wait
    down_after: 5m # 0 leaves SidecarTargetDown and SidecarMonitorUnhealthy to Prometheus's rules
