# Run with `promtool test rules`. Samples are 1m apart, and a check without
# exp_alerts expects silence.
rule_files: [../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: a target that stays down is one alert, also across a failed scrape
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: 1 1 0x6 stale 0 1x5
      - series: sidecar_monitor_healthy{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 1 1 0x6 stale 0 1x5
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarTargetDown}
      - eval_time: 7m
        alertname: SidecarTargetDown
        exp_alerts: &down
          - exp_labels: {job: j, instance: i, target: shop, severity: critical}
            exp_annotations:
              summary: A target cannot be polled.
              description: Polls of target shop on i have failed for 5 minutes, so its monitors see nothing.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecartargetdown
      - {eval_time: 9m, alertname: SidecarTargetDown, exp_alerts: *down}
      - {eval_time: 11m, alertname: SidecarTargetDown}
      - {eval_time: 8m, alertname: SidecarMonitorUnhealthy}
      - {eval_time: 11m, alertname: SidecarMonitorUnhealthy}

  - name: a pod that takes four minutes to start
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: "_ 0x3 1x10"
    alert_rule_test:
      - {eval_time: 4m, alertname: SidecarTargetDown}
      - {eval_time: 6m, alertname: SidecarTargetDown}

  - name: a target that is down through /probe
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="http://a/status"}
        values: 0x10
      - series: sidecar_monitor_healthy{job="j", instance="http://a/status", monitor="heap"}
        values: 0x10
    alert_rule_test:
      - eval_time: 6m
        alertname: SidecarTargetDown
        exp_alerts:
          - exp_labels: {job: j, instance: "http://a/status", severity: critical}
            exp_annotations:
              summary: A target cannot be polled.
              description: Polls on http://a/status have failed for 5 minutes, so its monitors see nothing.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecartargetdown
      - {eval_time: 6m, alertname: SidecarMonitorUnhealthy}

  - name: a value goes missing while another target is down
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: 1x10
      - series: sidecar_target_up{job="j", instance="i", target="payments"}
        values: 0x10
      - series: sidecar_monitor_healthy{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: 1 1 0x6 1x3
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarMonitorUnhealthy}
      - eval_time: 7m
        alertname: SidecarMonitorUnhealthy
        exp_alerts:
          - exp_labels: {job: j, instance: i, target: shop, monitor: heap, severity: warning}
            exp_annotations:
              summary: A monitor cannot read its value.
              description: The value of monitor heap of target shop on i has been missing or unusable for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorunhealthy
      - {eval_time: 9m, alertname: SidecarMonitorUnhealthy}

  - name: a quarter of the polls are skipped
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: 1x20
      - series: sidecar_polls_total{job="j", instance="i", target="shop"}
        values: 0+45x20
      - series: sidecar_polls_skipped_total{job="j", instance="i", target="shop"}
        values: 0+15x20
    alert_rule_test:
      - {eval_time: 15m, alertname: SidecarPollsSkipped}
      - eval_time: 17m
        alertname: SidecarPollsSkipped
        exp_alerts:
          - exp_labels: {job: j, instance: i, target: shop, severity: warning}
            exp_annotations:
              summary: A target is polled less often than configured.
              description: 25% of polls of target shop on i are skipped, so short spikes can be missed.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarpollsskipped

  - name: the odd skipped poll
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: 1x20
      - series: sidecar_polls_total{job="j", instance="i", target="shop"}
        values: 0+59x20
      - series: sidecar_polls_skipped_total{job="j", instance="i", target="shop"}
        values: 0+1x20
    alert_rule_test:
      - {eval_time: 20m, alertname: SidecarPollsSkipped}

  - name: polls skipped because the target hangs
    interval: 1m
    input_series:
      - series: sidecar_target_up{job="j", instance="i", target="shop"}
        values: 0x20
      - series: sidecar_polls_total{job="j", instance="i", target="shop"}
        values: 0+6x20
      - series: sidecar_polls_skipped_total{job="j", instance="i", target="shop"}
        values: 0+54x20
    alert_rule_test:
      - {eval_time: 20m, alertname: SidecarPollsSkipped}

  - name: lasting duplicates, beside a passing one and a missing value
    interval: 1m
    input_series:
      - series: sidecar_attribute_errors_total{job="j", instance="i", target="t", name="backlog", reason="duplicate"}
        values: 12+12x30
      - series: sidecar_attribute_errors_total{job="j", instance="i", target="t", name="once", reason="duplicate"}
        values: 1 2x30
      - series: sidecar_attribute_errors_total{job="j", instance="i", target="t", name="absent", reason="missing"}
        values: 12+12x30
    alert_rule_test:
      - {eval_time: 14m, alertname: SidecarValuesCollide}
      - eval_time: 17m
        alertname: SidecarValuesCollide
        exp_alerts:
          - exp_labels: {job: j, instance: i, target: t, name: backlog, reason: duplicate, severity: warning}
            exp_annotations:
              summary: Several values have the same labels.
              description: backlog of target t on i selects several values with the same labels, and sees only the first.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarvaluescollide

  # A rule that sets a label must first drop it, or two series become one alert
  # and the whole rule fails with "same labelset".
  - name: an unhealthy monitor changes severity, and its alert and its neighbour's go on
    interval: 1m
    input_series:
      - series: sidecar_monitor_healthy{job="j", instance="i", target="shop", monitor="heap", severity="warning"}
        values: 0x7 stale
      - series: sidecar_monitor_healthy{job="j", instance="i", target="shop", monitor="heap", severity="critical"}
        values: "_x8 0x10"
      - series: sidecar_monitor_healthy{job="j", instance="k", target="shop", monitor="heap", severity="critical"}
        values: 1x2 0x15
    alert_rule_test:
      - eval_time: 8m
        alertname: SidecarMonitorUnhealthy
        exp_alerts: &both
          - exp_labels: {job: j, instance: i, target: shop, monitor: heap, severity: warning}
            exp_annotations:
              summary: A monitor cannot read its value.
              description: The value of monitor heap of target shop on i has been missing or unusable for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorunhealthy
          - exp_labels: {job: j, instance: k, target: shop, monitor: heap, severity: warning}
            exp_annotations:
              summary: A monitor cannot read its value.
              description: The value of monitor heap of target shop on k has been missing or unusable for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorunhealthy
      - {eval_time: 11m, alertname: SidecarMonitorUnhealthy, exp_alerts: *both}

  - name: a lasting warning is one alert across a failed scrape, and a passing one is none
    interval: 1m
    input_series:
      - series: sidecar_rule_warning{job="j", instance="i", target="t", name="backlog", reason="unknown_member"}
        values: 1x7 stale 1x11 stale
      - series: sidecar_rule_warning{job="j", instance="i", target="t", name="size", reason="incomparable"}
        values: 1x5 stale
    alert_rule_test:
      - {eval_time: 14m, alertname: SidecarRuleWarning}
      - eval_time: 15m
        alertname: SidecarRuleWarning
        exp_alerts:
          - exp_labels: {job: j, instance: i, target: t, name: backlog, reason: unknown_member, severity: warning}
            exp_annotations:
              summary: A rule may not mean what its author thinks.
              description: backlog of target t on i has had the warning unknown_member for 15 minutes, so a value or an alarm may be wrong.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarrulewarning
      - {eval_time: 23m, alertname: SidecarRuleWarning}

  - name: a warning about a whole document, through /probe
    interval: 1m
    input_series:
      - series: sidecar_rule_warning{job="j", instance="i", pod="p", reason="charset"}
        values: 1x20
    alert_rule_test:
      - eval_time: 15m
        alertname: SidecarRuleWarning
        exp_alerts:
          - exp_labels: {job: j, instance: i, pod: p, reason: charset, severity: warning}
            exp_annotations:
              summary: A rule may not mean what its author thinks.
              description: The document on i has had the warning charset for 15 minutes, so a value or an alarm may be wrong.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarrulewarning
