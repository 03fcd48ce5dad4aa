# A monitor with `critical` has each series twice, and only severity tells them apart.
rule_files: [../monitors.rules.yml, ../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: each instance pairs its own tiers, through a failed scrape and a long outage
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x4 0 1x3 0x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", queue="a", severity="warning"}', values: 1x4 stale 1x3 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", queue="a", severity="critical"}', values: 0x2 1 1 stale 1x3 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", queue="b", severity="warning"}', values: 1x4 stale 1x3 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", queue="b", severity="critical"}', values: 0x4 stale 0x3 stale}
    promql_expr_test:
      # One series for each alert, which has a sample from every evaluation since it began.
      - expr: sum by (queue, severity, sidecar_alarm) (count_over_time(ALERTS{monitor="m"}[1h]))
        eval_time: 25m
        exp_samples:
          - {labels: '{queue="a", severity="warning", sidecar_alarm="m,queue=a"}', value: 26}
          - {labels: '{queue="a", severity="critical", sidecar_alarm="m,queue=a"}', value: 23}
          - {labels: '{queue="b", severity="warning", sidecar_alarm="m,queue=b"}', value: 26}

  - name: a change of severity is not a second tier
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x10}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="critical"}', values: 1x4 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="warning"}', values: _x5 1x5}
    promql_expr_test:
      - expr: count by (severity, sidecar_alarm) (count_over_time(ALERTS[1h]))
        eval_time: 10m
        exp_samples:
          - {labels: '{severity="critical"}', value: 1}
          - {labels: '{severity="warning"}', value: 1}

  - name: a spike to critical pages while the lower tier fires, and through a failed scrape
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x7 0 1x11}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="warning"}', values: 0x5 1 1 stale 1x11}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="critical"}', values: 0x7 stale 0x11}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="warning", event="above"}', values: 0x5 1 1 stale 1x11}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="critical", event="above"}', values: 0x6 1 stale 1x11}
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorFiredBriefly}
      - eval_time: 7m
        alertname: SidecarMonitorFiredBriefly
        exp_alerts: &brief
          - exp_labels: {job: j, instance: i, monitor: m, severity: critical}
            exp_annotations:
              summary: A monitor fired and cleared between two scrapes.
              description: Monitor m on i fired in the last 5 minutes and cleared before the next scrape.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiredbriefly
      - {eval_time: 8m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 13m, alertname: SidecarMonitorFiredBriefly}

  - name: a tier that is added and spikes before its first scrape
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x30}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="warning"}', values: 1x30}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="critical"}', values: _x15 0x15}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="warning", event="high"}', values: 1x30}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="critical", event="high"}', values: _x15 1x15}
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarMonitorFiredBriefly, exp_alerts: *brief}
      - {eval_time: 21m, alertname: SidecarMonitorFiredBriefly}

  - name: an episode that was seen is not brief under its monitor's new severity
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x30}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="warning"}', values: _x15 1 0 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", monitor="m", severity="critical"}', values: _x17 0x13}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="warning", event="high"}', values: _x15 1 1 stale}
      - {series: 'sidecar_monitor_events_total{job="j", instance="i", monitor="m", severity="critical", event="high"}', values: _x17 1x13}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertname="SidecarMonitorFiredBriefly"}[1h])', eval_time: 30m}

  - name: two tiers without a value are one alert
    interval: 1m
    input_series:
      - {series: 'sidecar_monitor_healthy{job="j", instance="i", monitor="m", severity="warning"}', values: 0x10}
      - {series: 'sidecar_monitor_healthy{job="j", instance="i", monitor="m", severity="critical"}', values: 0x10}
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: [{labels: '{alertname="SidecarMonitorUnhealthy", severity="warning"}', value: 1}]
