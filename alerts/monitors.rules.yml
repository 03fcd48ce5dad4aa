# Turns the sidecar's monitors into alerts, each at its monitor's own severity.
# Needs no editing, given scrape and evaluation intervals of at most 1m.
#
# Both rules leave out a sidecar that posts to Alertmanager itself, which they
# recognise by sidecar_alerts_pending. So nobody is paged both ways.
groups:
  - name: sidecar-monitors
    rules:
      # The window keeps the alert up through a failed scrape or a restart, and
      # makes an episode that only one scrape saw outlast Alertmanager's group_wait.
      - alert: SidecarMonitorFiring
        expr: |
          max_over_time(sidecar_monitor_firing[2m]) == 1
          unless on (job, instance) last_over_time(sidecar_alerts_pending[2m])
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
          unless ignoring (severity) max_over_time(sidecar_monitor_firing[5m]) == 1
          unless on (job, instance) last_over_time(sidecar_alerts_pending[5m])
        annotations:
          summary: A monitor fired and cleared between two scrapes.
          description: Monitor {{ $labels.monitor }}{{ with $labels.target }} of target {{ . }}{{ end }} on {{ $labels.instance }} fired in the last 5 minutes and cleared before the next scrape.
          runbook_url: https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#sidecarmonitorfiredbriefly
