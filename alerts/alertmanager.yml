# Routing for the sidecar's alerts, whether they come from the rules or straight
# from a sidecar. Replace the two webhooks with your own receivers.
route:
  receiver: ticket
  # Pods and a monitor's instances share a notification. Different monitors do not.
  group_by: [alertname, namespace, job, target, monitor]
  # Keep both waits below the sidecar's hold_for (45s), or a short episode that
  # is delivered directly ends before anybody hears of it.
  group_wait: 30s
  group_interval: 30s
  repeat_interval: 4h
  routes:
    - matchers: ['severity="critical"']
      receiver: page

inhibit_rules:
  # A down target's monitors only repeat what they last saw.
  - source_matchers: ['alertname="SidecarTargetDown"']
    target_matchers: ['alertname=~"SidecarMonitor.+"']
    equal: [job, instance, target]

  # The same for direct alerts, which have no job. They match by the external
  # labels namespace and pod. Absent labels count as equal, hence pod!="".
  - source_matchers: ['alertname="SidecarTargetDown"', 'pod!=""', 'target!=""']
    target_matchers: ['alertname=~"SidecarMonitor.+"']
    equal: [namespace, pod, target]

  # A full queue explains the skipped polls of all of a sidecar's targets.
  - source_matchers: ['alertname="SidecarPollsRejected"']
    target_matchers: ['alertname="SidecarPollsSkipped"']
    equal: [job, instance]

receivers:
  - name: page
    webhook_configs:
      - url: http://127.0.0.1:5001/page
  - name: ticket
    webhook_configs:
      - url: http://127.0.0.1:5001/ticket
