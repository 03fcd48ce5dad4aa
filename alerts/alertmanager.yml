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
  # A down target's monitors only repeat what they last saw. Absent labels count
  # as equal, so each of these two rules asks for one that tells sidecars apart.
  - source_matchers: ['alertname="SidecarTargetDown"', 'instance!=""']
    target_matchers: ['alertname=~"SidecarMonitor.+"']
    equal: [job, instance, target]

  # The same by the external labels namespace and pod, for direct alerts.
  - source_matchers: ['alertname="SidecarTargetDown"', 'pod!=""', 'target!=""']
    target_matchers: ['alertname=~"SidecarMonitor.+"']
    equal: [namespace, pod, target]

  # A monitor's critical tier silences its lower one, for that instance alone.
  - source_matchers: ['alertname="SidecarMonitorFiring"', 'severity="critical"']
    target_matchers: ['alertname="SidecarMonitorFiring"', 'severity!="critical"']
    equal: [job, instance, namespace, pod, target, monitor, sidecar_alarm]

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
