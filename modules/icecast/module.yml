# An Icecast server's streams and listeners.
# URL: http://127.0.0.1:8000/status-json.xsl
# Enable: nothing, from 2.4.0. Mounts marked `hidden` are not in the reply.
# Rights: none.
# Tried: 2.4.4, live.
# Differs: the names are those of markuslindenberg/icecast_exporter. `icecast_sources` and `icecast_listeners_peak` are added.
require: icestats.server_id != null && icestats.server_start_iso8601 != null

# A mount that only falls back to another is listed too, with no stream_start.
metrics:
  - {name: icecast_server_start, path: icestats.server_start_iso8601, parse: timestamp, help: Unix time at which the server started.}
  - {name: icecast_sources, expr: 'count(icestats.source[][stream_start_iso8601 != null])', help: Mounts that have a source.}
  - name: icecast_listeners
    path: icestats.source[].listeners
    optional: true
    labels_from: &mount {listenurl: listenurl, server_type: server_type}
    help: Listeners of the mount.
  - {name: icecast_listeners_peak, path: 'icestats.source[].listener_peak', optional: true, labels_from: *mount, help: The most listeners since the source connected.}
  - {name: icecast_stream_start, path: 'icestats.source[].stream_start_iso8601', parse: timestamp, optional: true, labels_from: *mount, help: Unix time at which the source connected.}

# A mount leaves the reply with its source, and a server that has had none is merely idle. So both compare with the past.
monitors:
  - name: source_dropped
    expr: >-
      if(count(icestats.source[][stream_start_iso8601 != null]) == 0, 0,
      avg_over(count(icestats.source[][stream_start_iso8601 != null]), "1h") - count(icestats.source[][stream_start_iso8601 != null]))
    gauge: {high: 0.5, low: 0.25} # so a mount that is gone for good is forgotten within the hour
    for: 1m # which lets an encoder reconnect
    annotations:
      summary: There are fewer sources than for most of the last hour.
      action: Icecast's error log names the mount that exited. Check its encoder and that encoder's network.
  - name: off_air
    condition:
      when: count(icestats.source[][stream_start_iso8601 != null]) == 0 && avg_over(count(icestats.source[][stream_start_iso8601 != null]), "1d") > 0
      until: count(icestats.source[][stream_start_iso8601 != null]) > 0
    for: 1m
    severity: critical
    annotations:
      summary: The last source has gone, so the server streams nothing.
      action: Restart the encoder. If the server is silent between shows, drop this monitor with `without`.
