# Alerts for when the sidecar cannot do its job. Load them whichever way monitors
# are delivered. Needs no editing, given scrape and evaluation intervals of at most 1m.
#
# Gauges are read through last_over_time, so that one failed scrape neither
# resolves an alert nor restarts its `for`. Each rule drops severity before it
# sets its own: two series that differ only in that would fail the rule for every sidecar.
groups:
  - name: sidecar-health
    rules:
      # `for` is how long a service may take to start. This alert and the next stand
      # while their sidecar or shard is away or has no configuration, as monitors'
      # alerts do. Both leave out a sidecar that sends them itself, by down_after.
      - alert: SidecarTargetDown
        expr: |
          (
            max without (severity) (last_over_time(sidecar_target_up[2m]) == 0)
            or (
              max without (alertname, alertstate, severity) (ALERTS{alertname="SidecarTargetDown", alertstate="firing"})
              and on (job, instance) (
                up and avg_over_time(up[2m]) <= 0.5
                or sidecar_config_last_reload_successful == 0 unless on (job, instance) sidecar_target_up
              )
              unless ignoring (severity) last_over_time(sidecar_target_up[5m]) == 1
            )
          )
          unless on (job, instance) last_over_time(sidecar_alerts_down_after_seconds[2m]) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: A target cannot be polled.
          description: Polls{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} have failed for 5 minutes, so its monitors see nothing.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecartargetdown

      # One alert for both tiers of a monitor.
      - alert: SidecarMonitorUnhealthy
        expr: |
          (
            max without (severity) (last_over_time(sidecar_monitor_healthy[2m]) == 0)
            or (
              max without (alertname, alertstate, severity) (ALERTS{alertname="SidecarMonitorUnhealthy", alertstate="firing"})
              and on (job, instance) (
                up and avg_over_time(up[2m]) <= 0.5
                or sidecar_config_last_reload_successful == 0 unless on (job, instance) sidecar_target_up
              )
              unless ignoring (severity) last_over_time(sidecar_monitor_healthy[5m]) == 1
            )
          )
          unless on (job, instance) last_over_time(sidecar_alerts_down_after_seconds[2m]) > 0
          unless on (job, instance, target) last_over_time(sidecar_target_up[2m]) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A monitor cannot read its value.
          description: The value of monitor {{ $labels.monitor }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} has been missing or unusable for 5 minutes.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorunhealthy

      # The first of the values is kept, so a monitor looks healthy while it misses the rest.
      - alert: SidecarValuesCollide
        expr: max without (severity) (increase(sidecar_attribute_errors_total{reason="duplicate"}[5m]) > 0)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Several values have the same labels.
          description: '{{ $labels.name }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} selects several values with the same labels, and sees only the first.'
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarvaluescollide

      - alert: SidecarRuleWarning
        expr: max without (severity) (last_over_time(sidecar_rule_warning[2m]) == 1)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A rule may not mean what its author thinks.
          description: '{{ or $labels.name "The document" }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} has had the warning {{ $labels.reason }} for 15 minutes, so a value or an alarm may be wrong.'
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarrulewarning

      # A target that hangs skips polls too, but that is SidecarTargetDown.
      - alert: SidecarPollsSkipped
        expr: |
          max without (severity) (
            rate(sidecar_polls_skipped_total[5m])
              / (rate(sidecar_polls_skipped_total[5m]) + rate(sidecar_polls_total[5m])) > 0.1
            unless last_over_time(sidecar_target_up[2m]) == 0
          )
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A target is polled less often than configured.
          description: '{{ $value | humanizePercentage }} of polls{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} are skipped, so short spikes can be missed.'
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarpollsskipped

      - alert: SidecarPollsRejected
        expr: max without (severity) (increase(sidecar_pool_rejected_total[5m]) > 0)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The worker pool is turning polls away.
          description: The pool's queue on {{ $labels.instance }} keeps filling up, and polls are rejected.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarpollsrejected

      # A refusal fails a poll, but one now and then never adds up to SidecarTargetDown.
      - alert: SidecarMemoryLimitReached
        expr: max without (severity) (increase(sidecar_memory_refusals_total[5m]) > 0)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A sidecar refuses work to stay within its memory limit.
          description: The sidecar on {{ $labels.instance }} keeps refusing polls or requests that do not fit in its memory limit.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmemorylimitreached

      - alert: SidecarReloadFailed
        expr: max without (severity) (last_over_time(sidecar_config_last_reload_successful[2m]) == 0)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A configuration was refused.
          description: The sidecar on {{ $labels.instance }} runs its previous configuration, or watches nothing if it has had no other.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarreloadfailed

      - alert: SidecarStateWriteFailed
        expr: max without (severity) (last_over_time(sidecar_state_last_write_successful[2m]) == 0)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Monitor state cannot be saved.
          description: The sidecar on {{ $labels.instance }} cannot write its state file, so a restart could repeat or drop an alarm.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarstatewritefailed

      # `for` exceeds the window, so a single failure stays quiet.
      - alert: SidecarAlertDeliveryFailing
        expr: max without (severity) (increase(sidecar_alerts_send_failures_total[3m]) > 0)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Alerts cannot be delivered to an Alertmanager.
          description: The sidecar on {{ $labels.instance }} has been failing to post alerts to {{ $labels.alertmanager }} for 5 minutes.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecaralertdeliveryfailing

      - alert: SidecarAlertsDropped
        expr: max without (severity) (increase(sidecar_alerts_dropped_total[10m]) > 0)
        labels:
          severity: warning
        annotations:
          summary: Alerts were given up on.
          description: The sidecar on {{ $labels.instance }} dropped alerts that {{ $labels.alertmanager }} never received.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecaralertsdropped

      # A scrape target is a sidecar if its job is named so or it lately exported
      # sidecar_build_info. ALERTS remembers that for the rest of a long outage.
      - alert: SidecarDown
        expr: |
          max without (severity) (up == 0) and on (job, instance) (
            up{job=~"(.+/)?sidecar"}
            or last_over_time(sidecar_build_info[1h])
            or ALERTS{alertname="SidecarDown"}
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: A sidecar cannot be scraped.
          description: Prometheus has not reached the sidecar on {{ $labels.instance }} for 5 minutes.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecardown

      # A job probes if it is named so or its series lately had no target label.
      # It is only a warning, because SidecarDown pages for a sidecar that is away.
      - alert: SidecarProbesFailing
        expr: |
          count by (job) (up == 0) and on (job) (
            up{job=~"(.+/)?sidecar-probe.*"}
            or last_over_time(sidecar_target_up{target=""}[1h])
            or ALERTS{alertname="SidecarProbesFailing"}
          )
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Prometheus gets no answer to its probes.
          description: Probes in job {{ $labels.job }} have failed for 5 minutes, so nothing watches {{ $value }} of its targets.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarprobesfailing

      # By job, because single pods come and go.
      - alert: SidecarJobGone
        expr: |
          group by (job) (last_over_time(sidecar_build_info[1h]))
          unless on (job) up
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Every sidecar of a job has left service discovery.
          description: Job {{ $labels.job }} had sidecars within the last hour, and has had no scrape target for 10 minutes.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarjobgone
