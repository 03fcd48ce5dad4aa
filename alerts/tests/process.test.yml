# Run with `promtool test rules`. Samples are 1m apart, and a check without
# exp_alerts expects silence.
rule_files: [../health.rules.yml]
evaluation_interval: 1m

tests:
  - name: memory is refused once, and later again and again
    interval: 1m
    input_series:
      - series: sidecar_memory_refusals_total{job="j", instance="i"}
        values: 0 1x19 2+3x15 47x10
    alert_rule_test:
      - {eval_time: 12m, alertname: SidecarMemoryLimitReached}
      - eval_time: 32m
        alertname: SidecarMemoryLimitReached
        exp_alerts:
          - exp_labels: {job: j, instance: i, severity: warning}
            exp_annotations:
              summary: A sidecar refuses work to stay within its memory limit.
              description: The sidecar on i keeps refusing polls or requests that do not fit in its memory limit.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmemorylimitreached
      - {eval_time: 43m, alertname: SidecarMemoryLimitReached}

  - name: polls keep being rejected
    interval: 1m
    input_series:
      - series: sidecar_pool_rejected_total{job="j", instance="i"}
        values: 0+9x20
    alert_rule_test:
      - {eval_time: 10m, alertname: SidecarPollsRejected}
      - eval_time: 12m
        alertname: SidecarPollsRejected
        exp_alerts:
          - exp_labels: {job: j, instance: i, severity: warning}
            exp_annotations:
              summary: The worker pool is turning polls away.
              description: The pool's queue on i keeps filling up, and polls are rejected.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarpollsrejected

  - name: one burst of rejections
    interval: 1m
    input_series:
      - series: sidecar_pool_rejected_total{job="j", instance="i"}
        values: 0 500x20
    alert_rule_test:
      - {eval_time: 4m, alertname: SidecarPollsRejected}
      - {eval_time: 12m, alertname: SidecarPollsRejected}

  - name: a bad configuration, later mended
    interval: 1m
    input_series:
      - series: sidecar_config_last_reload_successful{job="j", instance="i"}
        values: 1 1 0x6 1x3
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarReloadFailed}
      - eval_time: 7m
        alertname: SidecarReloadFailed
        exp_alerts:
          - exp_labels: {job: j, instance: i, severity: warning}
            exp_annotations:
              summary: A configuration was refused.
              description: The sidecar on i runs its previous configuration, or watches nothing if it has had no other.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarreloadfailed
      - {eval_time: 9m, alertname: SidecarReloadFailed}

  - name: a full disk, later freed
    interval: 1m
    input_series:
      - series: sidecar_state_last_write_successful{job="j", instance="i"}
        values: 1 1 0x16 1x3
    alert_rule_test:
      - {eval_time: 16m, alertname: SidecarStateWriteFailed}
      - eval_time: 17m
        alertname: SidecarStateWriteFailed
        exp_alerts:
          - exp_labels: {job: j, instance: i, severity: warning}
            exp_annotations:
              summary: Monitor state cannot be saved.
              description: The sidecar on i cannot write its state file, so a restart could repeat or drop an alarm.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarstatewritefailed
      - {eval_time: 19m, alertname: SidecarStateWriteFailed}

  - name: an Alertmanager is away for ten minutes
    interval: 1m
    input_series:
      - series: sidecar_alerts_send_failures_total{job="j", instance="i", alertmanager="http://am"}
        values: 0+12x10 120x10
    alert_rule_test:
      - {eval_time: 5m, alertname: SidecarAlertDeliveryFailing}
      - eval_time: 7m
        alertname: SidecarAlertDeliveryFailing
        exp_alerts:
          - exp_labels: {job: j, instance: i, alertmanager: "http://am", severity: critical}
            exp_annotations:
              summary: Alerts cannot be delivered to an Alertmanager.
              description: The sidecar on i has been failing to post alerts to http://am for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecaralertdeliveryfailing
      - {eval_time: 14m, alertname: SidecarAlertDeliveryFailing}

  - name: an Alertmanager restarts
    interval: 1m
    input_series:
      - series: sidecar_alerts_send_failures_total{job="j", instance="i", alertmanager="http://am"}
        values: 0x4 6x15
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarAlertDeliveryFailing}
      - {eval_time: 10m, alertname: SidecarAlertDeliveryFailing}

  - name: alerts are dropped
    interval: 1m
    input_series:
      - series: sidecar_alerts_dropped_total{job="j", instance="i", alertmanager="http://am"}
        values: 0x4 2x15
    alert_rule_test:
      - {eval_time: 4m, alertname: SidecarAlertsDropped}
      - eval_time: 5m
        alertname: SidecarAlertsDropped
        exp_alerts:
          - exp_labels: {job: j, instance: i, alertmanager: "http://am", severity: warning}
            exp_annotations:
              summary: Alerts were given up on.
              description: The sidecar on i dropped alerts that http://am never received.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecaralertsdropped
      - {eval_time: 16m, alertname: SidecarAlertsDropped}

  - name: a sidecar is down for hours, beside another exporter of its job
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1 1 0x180 1x5
      - series: sidecar_build_info{job="j", instance="i"}
        values: 1 1 stale
      - series: up{job="j", instance="other"}
        values: 0x190
    alert_rule_test:
      - {eval_time: 6m, alertname: SidecarDown}
      - eval_time: 7m
        alertname: SidecarDown
        exp_alerts: &down
          - exp_labels: {job: j, instance: i, severity: critical}
            exp_annotations:
              summary: A sidecar cannot be scraped.
              description: Prometheus has not reached the sidecar on i for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecardown
      - {eval_time: 3h, alertname: SidecarDown, exp_alerts: *down}
      - {eval_time: 3h4m, alertname: SidecarDown}
      - {eval_time: 30m, alertname: SidecarJobGone}

  - name: a sidecar that never started, in a job named sidecar
    interval: 1m
    input_series:
      - series: up{job="shop/sidecar", instance="i"}
        values: 0x10
      - series: up{job="thanos-sidecar", instance="i"}
        values: 0x10
    alert_rule_test:
      - eval_time: 6m
        alertname: SidecarDown
        exp_alerts:
          - exp_labels: {job: shop/sidecar, instance: i, severity: critical}
            exp_annotations:
              summary: A sidecar cannot be scraped.
              description: Prometheus has not reached the sidecar on i for 5 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecardown

  - name: a pod is replaced
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1 1 0 stale
      - series: up{job="j", instance="new"}
        values: "_x3 1x20"
      - series: sidecar_build_info{job="j", instance="i"}
        values: 1 1 stale
    alert_rule_test:
      - {eval_time: 8m, alertname: SidecarDown}
      - {eval_time: 20m, alertname: SidecarJobGone}

  - name: a whole job leaves discovery
    interval: 1m
    input_series:
      - series: up{job="j", instance="i"}
        values: 1 1 stale
      - series: sidecar_build_info{job="j", instance="i"}
        values: 1 1 stale
    alert_rule_test:
      - {eval_time: 11m, alertname: SidecarJobGone}
      - eval_time: 12m
        alertname: SidecarJobGone
        exp_alerts:
          - exp_labels: {job: j, severity: warning}
            exp_annotations:
              summary: Every sidecar of a job has left service discovery.
              description: Job j had sidecars within the last hour, and has had no scrape target for 10 minutes.
              runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarjobgone
      - {eval_time: 12m, alertname: SidecarDown}
