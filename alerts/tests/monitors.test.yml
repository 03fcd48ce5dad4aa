# Run with `promtool test rules`. Samples are 1m apart, and a check without
# exp_alerts expects silence.
rule_files: [../monitors.rules.yml]
evaluation_interval: 1m

tests:
  - name: a long episode is one alert, from start to end
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x6 1x3 0x9
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorFiring}
      - eval_time: 7m
        alertname: SidecarMonitorFiring
        exp_alerts: &firing
          - exp_labels: {job: j, instance: i, target: shop, monitor: heap, severity: critical}
            exp_annotations:
              summary: A monitor is firing.
              description: Monitor heap of target shop on i is firing.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiring
      - {eval_time: 11m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 13m, alertname: SidecarMonitorFiring}
      - {eval_time: 7m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 11m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 13m, alertname: SidecarMonitorFiredBriefly}

  - name: an episode that one scrape saw outlasts group_wait, and is not reported again as brief
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x6 1 0x12
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 8m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 10m, alertname: SidecarMonitorFiring}
      - {eval_time: 8m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 10m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 11m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 12m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 13m, alertname: SidecarMonitorFiredBriefly}

  - name: a restart neither resolves the alert nor adds one
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x11 0 1x7
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 1x11 stale 1x7
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 3x11 stale 0x7
    alert_rule_test:
      - {eval_time: 12m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 13m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 14m, alertname: SidecarMonitorFiredBriefly}

  - name: through /probe, with the monitor's own severity and labels
    interval: 1m
    input_series:
      - series: sidecar_monitor_firing{job="j", instance="http://a/status", monitor="backlog", severity="ticket", queue="mail"}
        values: 1x5
    alert_rule_test:
      - eval_time: 1m
        alertname: SidecarMonitorFiring
        exp_alerts:
          - exp_labels: {job: j, instance: "http://a/status", monitor: backlog, severity: ticket, queue: mail}
            exp_annotations:
              summary: A monitor is firing.
              description: Monitor backlog on http://a/status is firing.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiring

  - name: a spike between two scrapes
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x20
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorFiredBriefly}
      - eval_time: 7m
        alertname: SidecarMonitorFiredBriefly
        exp_alerts: &brief
          - exp_labels: {job: j, instance: i, target: shop, monitor: heap, severity: critical}
            exp_annotations:
              summary: A monitor fired and cleared between two scrapes.
              description: Monitor heap of target shop on i fired in the last 5 minutes and cleared before the next scrape.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiredbriefly
      - {eval_time: 7m, alertname: SidecarMonitorFiring}
      - {eval_time: 10m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 13m, alertname: SidecarMonitorFiredBriefly}

  - name: two kinds of event are one alert
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x20
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 0x6 1x13
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="low"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 8m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}

  - name: an error is no crossing
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x20
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="error"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 8m, alertname: SidecarMonitorFiredBriefly}

  - name: an instance that is born and spikes between two scrapes
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x30
      - series: process_start_time_seconds{job="j", instance="i"}
        values: "-86400x30"
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: "_x15 0x15"
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: "_x15 1x15"
    alert_rule_test:
      - {eval_time: 14m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 21m, alertname: SidecarMonitorFiredBriefly}

  - name: an instance that is born firing is not reported again as brief
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x30
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: "_x15 1 0x14"
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: "_x15 1x15"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 20m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 21m, alertname: SidecarMonitorFiredBriefly}

  - name: a spike before a new sidecar's first scrape
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: "_x15 1x15"
      - series: process_start_time_seconds{job="j", instance="i"}
        values: "_x15 870x15"
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: "_x15 0x15"
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: "_x15 1x15"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 21m, alertname: SidecarMonitorFiredBriefly}

  - name: counts that return to 0 at a restart are no spike, but a later one is
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x30
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x30
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 5x14 0x6 1x8
    alert_rule_test:
      - {eval_time: 16m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 22m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}

  - name: a new Prometheus ignores an old sidecar's counts
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: "_x15 1x15"
      - series: process_start_time_seconds{job="j", instance="i"}
        values: "_x15 -86400x15"
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: "_x15 0x15"
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: "_x15 7x15"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 20m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 21m, alertname: SidecarMonitorFiredBriefly}

  - name: old counts stay old across a long gap in scrapes
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x9 0x14 1x10
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x9 stale _x14 0x10
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 7x9 stale _x14 7x10
    alert_rule_test:
      - {eval_time: 25m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 29m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 30m, alertname: SidecarMonitorFiredBriefly}

  - name: old counts stay old when Prometheus adds a target label
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x14 stale
      - series: up{job="j", instance="i", zone="a"}
        values: "_x15 1x10"
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: 7x14 stale
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", zone="a", event="high"}
        values: "_x15 7x10"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 20m, alertname: SidecarMonitorFiredBriefly}

  - name: a sidecar that delivers directly is left out, and its neighbour is not
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x6 1x13
      - series: sidecar_alerts_pending{job="j", instance="direct", alertmanager="http://am"}
        values: 0x20
      - series: sidecar_monitor_firing{job="j", instance="direct", target="shop", monitor="heap", severity="critical"}
        values: 0x6 1x13
      - series: sidecar_monitor_events_total{job="j", instance="direct", target="shop", monitor="spike", event="high"}
        values: 0x6 1x13
    alert_rule_test:
      - {eval_time: 8m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
      - {eval_time: 8m, alertname: SidecarMonitorFiredBriefly}

  - name: a change of severity does not make old counts new
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x30
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="warning", event="high"}
        values: 7x14 stale
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="high"}
        values: "_x15 7x7 8x7"
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 19m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 23m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}

  - name: a condition that is met between two scrapes, and later for longer
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1x20
      - series: sidecar_monitor_firing{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 0x14 1x5
      - series: sidecar_monitor_events_total{job="j", instance="i", target="shop", monitor="heap", severity="critical", event="met"}
        values: 0x6 1x7 2x5
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 7m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly}
      - {eval_time: 15m, alertname: SidecarMonitorFiring, exp_alerts: *firing}
