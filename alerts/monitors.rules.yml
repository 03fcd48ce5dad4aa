# Turns the sidecar's monitors into alerts, each at its monitor's own severity.
# Needs no editing, given scrape and evaluation intervals of at most 1m.
#
# These rules leave out a sidecar that posts to Alertmanager itself, which they
# recognise by sidecar_alerts_pending. So nobody is paged both ways.
groups:
  - name: sidecar-monitors
    rules:
      # The window keeps the alert up through a failed scrape or a restart, and
      # makes an episode that only one scrape saw outlast Alertmanager's group_wait.
      - alert: SidecarMonitorFiring
        expr: |
          (
            max_over_time(sidecar_monitor_firing[2m]) == 1
            # Two tiers are the next rule's. The present scrape counts them if it
            # can, since a change of severity also leaves two series in the window.
            unless ignoring (severity) (
              count without (severity) (sidecar_monitor_firing)
              or count without (severity) (last_over_time(sidecar_monitor_firing[2m]))
            ) > 1
            or
            # An alarm stands while its sidecar or shard is away or has no
            # configuration. A pod that has left discovery has no `up`.
            max without (alertname, alertstate) (ALERTS{alertname="SidecarMonitorFiring", sidecar_alarm=""})
            and on (job, instance) (
              up and avg_over_time(up[2m]) <= 0.5
              or sidecar_config_last_reload_successful == 0 unless on (job, instance) sidecar_target_up
            )
            unless last_over_time(sidecar_monitor_firing[5m]) == 0
          )
          unless on (job, instance) last_over_time(sidecar_alerts_pending[2m])
        annotations:
          summary: A monitor is firing.
          description: Monitor {{ $labels.monitor }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} is firing.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiring

      # The same for a monitor with two tiers. Alertmanager cannot name an instance's
      # labels, so sidecar_alarm joins them into one by which it pairs the tiers.
      - alert: SidecarMonitorFiring
        expr: |
          (
            max_over_time(sidecar_monitor_firing[2m]) == 1
            and ignoring (severity) (
              count without (severity) (sidecar_monitor_firing)
              or count without (severity) (last_over_time(sidecar_monitor_firing[2m]))
            ) > 1
            or
            max without (alertname, alertstate, sidecar_alarm) (ALERTS{alertname="SidecarMonitorFiring", sidecar_alarm!=""})
            and on (job, instance) (
              up and avg_over_time(up[2m]) <= 0.5
              or sidecar_config_last_reload_successful == 0 unless on (job, instance) sidecar_target_up
            )
            unless last_over_time(sidecar_monitor_firing[5m]) == 0
          )
          unless on (job, instance) last_over_time(sidecar_alerts_pending[2m])
        labels:
          sidecar_alarm: >-
            {{ $labels.monitor }}
            {{- range $name, $text := $labels }}
            {{- if not (match "^(job|instance|target|monitor|severity)$" $name) }},{{ $name }}={{ $text }}{{ end }}
            {{- end }}
        annotations:
          summary: A monitor is firing.
          description: Monitor {{ $labels.monitor }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} is firing.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiring

      # An event was counted, yet no scrape saw the monitor firing.
      - alert: SidecarMonitorFiredBriefly
        expr: |
          max without (event) (
            increase(sidecar_monitor_events_total{event!="error"}[5m]) > 0
            or
            (
              # increase() misses a series that is first scraped above 0.
              max_over_time(sidecar_monitor_events_total{event!="error"}[5m]) > 0
              unless ignoring (severity) last_over_time(sidecar_monitor_events_total{event!="error"}[5m] offset 5m)
              or
              # A critical series beside a lower tier is a new tier, not a change of severity.
              max_over_time(sidecar_monitor_events_total{event!="error", severity="critical"}[5m]) > 0
              and ignoring (severity, event) sidecar_monitor_firing{severity!="critical"}
              unless last_over_time(sidecar_monitor_events_total{event!="error", severity="critical"}[5m] offset 5m)
            )
            # Such a count is news only if this sidecar was already being scraped or
            # has just started, or if most polls of this probed target are recent.
            # Otherwise it may be weeks old.
            and on (job, instance) (
              (up offset 5m == 1 and up)
              or time() - process_start_time_seconds < 600
              or sidecar_polls_total{target=""} < 2 * increase(sidecar_polls_total{target=""}[5m])
            )
          )
          unless max_over_time(sidecar_monitor_firing[5m]) == 1
          # Nor under a severity that it has since lost. The other tier does not count.
          unless ignoring (severity) (
            (max_over_time(sidecar_monitor_firing[5m]) == 1 unless sidecar_monitor_firing)
            and ignoring (severity) sidecar_monitor_firing
          )
          unless on (job, instance) last_over_time(sidecar_alerts_pending[5m])
        annotations:
          summary: A monitor fired and cleared between two scrapes.
          description: Monitor {{ $labels.monitor }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} fired in the last 5 minutes and cleared before the next scrape.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiredbriefly
