# Relabelling can give any series a severity, and change it. Each rule that sets
# its own must still give one alert, where "same labelset" would fail it for all.
rule_files: [../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: the severity of a whole scrape changes
    interval: 1m
    input_series:
      - {series: 'sidecar_target_up{job="j", instance="i", target="down", severity="a"}', values: 0x19 stale}
      - {series: 'sidecar_target_up{job="j", instance="i", target="down", severity="b"}', values: _x20 0x9}
      - {series: 'sidecar_attribute_errors_total{job="j", instance="i", target="t", name="n", reason="duplicate", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_attribute_errors_total{job="j", instance="i", target="t", name="n", reason="duplicate", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_rule_warning{job="j", instance="i", target="t", name="n", reason="incomparable", severity="a"}', values: 1x19 stale}
      - {series: 'sidecar_rule_warning{job="j", instance="i", target="t", name="n", reason="incomparable", severity="b"}', values: _x20 1x9}
      - {series: 'sidecar_polls_total{job="j", instance="i", target="t", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_polls_total{job="j", instance="i", target="t", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_polls_skipped_total{job="j", instance="i", target="t", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_polls_skipped_total{job="j", instance="i", target="t", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_pool_rejected_total{job="j", instance="i", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_pool_rejected_total{job="j", instance="i", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_memory_refusals_total{job="j", instance="i", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_memory_refusals_total{job="j", instance="i", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_config_last_reload_successful{job="j", instance="i", severity="a"}', values: 0x19 stale}
      - {series: 'sidecar_config_last_reload_successful{job="j", instance="i", severity="b"}', values: _x20 0x9}
      - {series: 'sidecar_state_last_write_successful{job="j", instance="i", severity="a"}', values: 0x19 stale}
      - {series: 'sidecar_state_last_write_successful{job="j", instance="i", severity="b"}', values: _x20 0x9}
      - {series: 'sidecar_alerts_send_failures_total{job="j", instance="i", alertmanager="am", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_alerts_send_failures_total{job="j", instance="i", alertmanager="am", severity="b"}', values: _x20 180+9x9}
      - {series: 'sidecar_alerts_dropped_total{job="j", instance="i", alertmanager="am", severity="a"}', values: 0+9x19 stale}
      - {series: 'sidecar_alerts_dropped_total{job="j", instance="i", alertmanager="am", severity="b"}', values: _x20 180+9x9}
      # The old target is marked stale only some scrapes later.
      - {series: 'up{job="sidecar", instance="k", severity="a"}', values: 0x21 stale}
      - {series: 'up{job="sidecar", instance="k", severity="b"}', values: _x20 0x9}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 24m
        exp_samples:
          - {labels: '{alertname="SidecarTargetDown"}', value: 1}
          - {labels: '{alertname="SidecarValuesCollide"}', value: 1}
          - {labels: '{alertname="SidecarRuleWarning"}', value: 1}
          - {labels: '{alertname="SidecarPollsSkipped"}', value: 1}
          - {labels: '{alertname="SidecarPollsRejected"}', value: 1}
          - {labels: '{alertname="SidecarMemoryLimitReached"}', value: 1}
          - {labels: '{alertname="SidecarReloadFailed"}', value: 1}
          - {labels: '{alertname="SidecarStateWriteFailed"}', value: 1}
          - {labels: '{alertname="SidecarAlertDeliveryFailing"}', value: 1}
          - {labels: '{alertname="SidecarAlertsDropped"}', value: 1}
          - {labels: '{alertname="SidecarDown"}', value: 1}
