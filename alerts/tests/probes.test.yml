# Series from /probe have discovery's labels, no target label and no process metrics.
# Run with `promtool test rules`. A check without exp_alerts expects silence.
rule_files: [../monitors.rules.yml, ../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: a spike pages with its discovery labels, though the sidecar delivers its own targets directly
    interval: 1m
    input_series:
      - series: sidecar_alerts_pending{job="sidecar", instance="shard", alertmanager="http://am"}
        values: 0x20
      - series: up{job="orders", instance="i", pod="p"}
        values: 1x20
      - series: sidecar_monitor_firing{job="orders", instance="i", pod="p", monitor="load", severity="critical"}
        values: 0x20
      - series: sidecar_monitor_events_total{job="orders", instance="i", pod="p", monitor="load", severity="critical", event="high"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorFiredBriefly}
      - eval_time: 7m
        alertname: SidecarMonitorFiredBriefly
        exp_alerts: &brief
          - exp_labels: {job: orders, instance: i, pod: p, monitor: load, severity: critical}
            exp_annotations:
              summary: A monitor fired and cleared between two scrapes.
              description: Monitor load on i fired in the last 5 minutes and cleared before the next scrape.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiredbriefly

  - name: an instance is born and spikes in the first minutes of a new pod
    interval: 1m
    input_series:
      - series: up{job="orders", instance="i", pod="p"}
        values: "_x15 1x15"
      - series: sidecar_polls_total{job="orders", instance="i", pod="p"}
        values: "_x15 1+60x15"
      - series: sidecar_monitor_events_total{job="orders", instance="i", pod="p", monitor="load", severity="critical", event="high"}
        values: "_x16 1x14"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 16m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 20m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 22m, alertname: SidecarMonitorFiredBriefly}

  - name: a new Prometheus ignores the counts of a pod that another has long probed
    interval: 1m
    input_series:
      - series: up{job="orders", instance="i", pod="p"}
        values: "_x15 1x15"
      - series: sidecar_polls_total{job="orders", instance="i", pod="p"}
        values: "_x15 86400+60x15"
      - series: sidecar_monitor_events_total{job="orders", instance="i", pod="p", monitor="load", severity="critical", event="high"}
        values: "_x15 7x15"
    alert_rule_test:
      - {eval_time: 16m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 20m, alertname: SidecarMonitorFiredBriefly}

  - name: probes that are refused for hours are one alert for the job
    interval: 1m
    input_series:
      - series: up{job="orders", instance="a"}
        values: 1 1 0x180 1x5
      - series: up{job="orders", instance="b"}
        values: 1 1 0x180 1x5
      - series: sidecar_target_up{job="orders", instance="a"}
        values: 1 1 stale
      # Neither a sidecar's own job nor a stranger's is a job of probes.
      - series: up{job="shop", instance="a"}
        values: 1 1 0x180
      - series: sidecar_target_up{job="shop", instance="a", target="shop"}
        values: 1 1 stale
      - series: up{job="node", instance="a"}
        values: 0x180
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarProbesFailing}
      - eval_time: 7m
        alertname: SidecarProbesFailing
        exp_alerts: &refused
          - exp_labels: {job: orders, severity: warning}
            exp_annotations:
              summary: Prometheus gets no answer to its probes.
              description: Probes in job orders have failed for 5 minutes, so nothing watches 2 of its targets.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarprobesfailing
      - {eval_time: 3h, alertname: SidecarProbesFailing, exp_alerts: *refused}
      - {eval_time: 3h4m, alertname: SidecarProbesFailing}

  - name: probes that never worked, in a job named for them
    interval: 1m
    input_series:
      - series: up{job="sidecar-probe/orders", instance="a"}
        values: 0x10
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarDown}
      - eval_time: 6m
        alertname: SidecarProbesFailing
        exp_alerts:
          - exp_labels: {job: sidecar-probe/orders, severity: warning}
            exp_annotations:
              summary: Prometheus gets no answer to its probes.
              description: Probes in job sidecar-probe/orders have failed for 5 minutes, so nothing watches 1 of its targets.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarprobesfailing
