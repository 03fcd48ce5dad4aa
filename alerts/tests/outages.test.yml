# What becomes of alerts about a service when its sidecar or shard is away. Each
# sidecar here has a monitor that fires, one without a value, and a target that is down.
rule_files: [../monitors.rules.yml, ../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: they stand for hours, and until the first polls after the return
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x9 0x119 1x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", target="a", monitor="m", severity="critical"}', values: 1x9 stale _x120 1x8 0x9}
      - {series: 'sidecar_target_up{job="j", instance="i", target="b"}', values: 0x9 stale _x120 0x8 1x9}
      - {series: 'sidecar_monitor_healthy{job="j", instance="i", target="a", monitor="n", severity="warning"}', values: 0x9 stale _x120 0x8 1x9}
    promql_expr_test:
      # Each has a sample from every evaluation since it began, so none had a gap.
      - expr: sum by (alertname) (count_over_time(ALERTS{target!="", alertstate="firing"}[3h]))
        eval_time: 139m
        exp_samples:
          - {labels: '{alertname="SidecarMonitorFiring"}', value: 140}
          - {labels: '{alertname="SidecarTargetDown"}', value: 135}
          - {labels: '{alertname="SidecarMonitorUnhealthy"}', value: 135}
      - {expr: ALERTS, eval_time: 143m}

  - name: they end when the pod leaves discovery, at once or after an outage
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="deleted"}', values: 1x9 0 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="deleted", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="deleted", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="deleted", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
      - {series: 'up{job="j", instance="lost"}', values: 1x9 0x19 stale}
      - {series: 'sidecar_monitor_firing{job="j", instance="lost", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="lost", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="lost", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{target!="", alertstate="firing"})
        eval_time: 12m
        exp_samples: [{labels: '{instance="lost"}', value: 3}]
      - {expr: ALERTS, eval_time: 30m}

  - name: they end if the sidecar returns without those targets
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x9 0x9 1x9}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="i", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="i", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 23m}

  - name: what had cleared just before is not held, and what was pending does not fire
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="cleared"}', values: 1x9 0x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="cleared", target="a", monitor="m", severity="critical"}', values: 1x8 0 stale}
      - {series: 'sidecar_target_up{job="j", instance="cleared", target="b"}', values: 0x8 1 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="cleared", target="a", monitor="n", severity="warning"}', values: 0x8 1 stale}
      - {series: 'up{job="j", instance="pending"}', values: 1x9 0x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="pending", target="a", monitor="m", severity="critical"}', values: 0x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="pending", target="b"}', values: 1x8 0 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="pending", target="a", monitor="n", severity="warning"}', values: 1x8 0 stale}
    promql_expr_test:
      - {expr: 'ALERTS{target!=""}', eval_time: 12m}
      - {expr: 'ALERTS{target!=""}', eval_time: 25m}

  - name: they stand while a restarted sidecar has no configuration
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="i"}', values: 1x40}
      - {series: 'sidecar_monitor_firing{job="j", instance="i", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="i", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="i", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
      - {series: 'sidecar_config_last_reload_successful{job="j", instance="i"}', values: 1x9 0x19 1x10}
    promql_expr_test:
      - expr: count(ALERTS{target!="", alertstate="firing"})
        eval_time: 29m
        exp_samples: [{labels: '{}', value: 3}]
      - {expr: ALERTS, eval_time: 33m}

  - name: a sidecar that sends them itself is left out, but for those that down_after 0 turns off
    interval: 1m
    input_series:
      - {series: 'up{job="j", instance="on"}', values: 1x9 0x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="on", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="on", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="on", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
      - {series: 'sidecar_alerts_pending{job="j", instance="on", alertmanager="am"}', values: 0x9 stale}
      - {series: 'sidecar_alerts_down_after_seconds{job="j", instance="on", alertmanager="am"}', values: 300x9 stale}
      - {series: 'up{job="j", instance="off"}', values: 1x9 0x20}
      - {series: 'sidecar_monitor_firing{job="j", instance="off", target="a", monitor="m", severity="critical"}', values: 1x9 stale}
      - {series: 'sidecar_target_up{job="j", instance="off", target="b"}', values: 0x9 stale}
      - {series: 'sidecar_monitor_healthy{job="j", instance="off", target="a", monitor="n", severity="warning"}', values: 0x9 stale}
      - {series: 'sidecar_alerts_pending{job="j", instance="off", alertmanager="am"}', values: 0x9 stale}
      - {series: 'sidecar_alerts_down_after_seconds{job="j", instance="off", alertmanager="am"}', values: 0x9 stale}
    promql_expr_test:
      - expr: group by (alertname, instance) (count_over_time(ALERTS{target!=""}[1h]))
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="SidecarTargetDown", instance="off"}', value: 1}
          - {labels: '{alertname="SidecarMonitorUnhealthy", instance="off"}', value: 1}
