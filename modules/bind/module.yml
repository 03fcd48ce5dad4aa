# A BIND 9 server's queries, resolver and zones.
# URL: http://127.0.0.1:8053/json/v1
# URL: http://127.0.0.1:8053/json/v1/server is far smaller on a large server, but has no zones.
# Enable: `statistics-channels { inet 127.0.0.1 port 8053 allow { 127.0.0.1; }; };` in named.conf.
# Rights: the sidecar's address in that `allow`.
# Tried: 9.18.49, live.
# Differs: the names are those of prometheus-community/bind_exporter 0.6. `bind_recursive_clients` and `bind_zone_serial` are gauges
#   here and counters there. `bind_resolver_query_duration_seconds` has only its buckets, typed as counters. `bind_tasks_running` and
#   `bind_worker_threads` are left out. After a failed poll `bind_up` is absent, not 0, so alert on `sidecar_target_up`.
require: json-stats-version != null && opcodes != null

# BIND leaves out a count that is 0, and a table that is empty.
metrics:
  - {name: bind_up, expr: 1, help: 1 while the statistics channel answers.}
  - {name: bind_boot_time_seconds, expr: floor(timestamp(boot-time)), help: Unix time at which the server started.}
  - {name: bind_config_time_seconds, expr: floor(timestamp(config-time)), help: Unix time at which it last read its configuration.}
  - {name: bind_incoming_requests_total, path: 'opcodes.{opcode}', type: counter, help: Requests received.}
  - {name: bind_incoming_queries_total, path: 'qtypes.{type}', type: counter, optional: true, help: Queries received.}
  - {name: bind_response_rcodes_total, path: 'rcodes.{rcode}', type: counter, optional: true, help: Responses by their code.}
  - {name: bind_responses_total, path: nsstats.QrySuccess, labels: {result: Success}, type: counter, default: 0, help: Queries by their outcome.}
  - {name: bind_responses_total, path: nsstats.QryReferral, labels: {result: Referral}, type: counter, default: 0}
  - {name: bind_responses_total, path: nsstats.QryNxrrset, labels: {result: Nxrrset}, type: counter, default: 0}
  - {name: bind_responses_total, path: nsstats.QryNXDOMAIN, labels: {result: NXDOMAIN}, type: counter, default: 0}
  - {name: bind_responses_total, path: nsstats.QrySERVFAIL, labels: {result: SERVFAIL}, type: counter, default: 0}
  - {name: bind_responses_total, path: nsstats.QryFORMERR, labels: {result: FORMERR}, type: counter, default: 0}
  - {name: bind_query_errors_total, path: nsstats.QryDropped, labels: {error: Dropped}, type: counter, default: 0, help: Queries dropped or failed in another way.}
  - {name: bind_query_errors_total, path: nsstats.QryFailure, labels: {error: Failure}, type: counter, default: 0}
  - {name: bind_query_duplicates_total, path: nsstats.QryDuplicate, type: counter, default: 0, help: Queries that repeated one in progress.}
  - {name: bind_query_recursions_total, path: nsstats.QryRecursion, type: counter, default: 0, help: Queries that needed recursion.}
  - {name: bind_recursive_clients, path: nsstats.RecursClients, default: 0, help: Queries that wait for recursion.}
  - {name: bind_zone_transfer_rejected_total, path: nsstats.XfrRej, type: counter, default: 0, help: Requests for a transfer that were refused.}
  - {name: bind_zone_transfer_success_total, path: zonestats.XfrSuccess, type: counter, default: 0, help: Incoming transfers that succeeded.}
  - {name: bind_zone_transfer_failure_total, path: zonestats.XfrFail, type: counter, default: 0, help: Incoming transfers that failed.}
  - {name: bind_zone_serial, path: 'views.{view}.zones[][type != "builtin"].serial', labels_from: {zone_name: name}, optional: true, help: The zone's serial number.}

  - {name: bind_resolver_queries_total, path: 'views.{view}.resolver.qtypes.{type}', type: counter, optional: true, help: Outgoing queries.}
  - {name: bind_resolver_cache_rrsets, path: 'views.{view}.resolver.cache.{type}', optional: true, help: Sets of records in the cache.}
  - {name: bind_resolver_query_errors_total, path: 'views.{view}.resolver.stats.QueryTimeout', labels: {error: QueryTimeout}, type: counter, default: 0, help: Outgoing queries that failed.}
  - {name: bind_resolver_query_errors_total, path: 'views.{view}.resolver.stats.QueryAbort', labels: {error: QueryAbort}, type: counter, default: 0}
  - {name: bind_resolver_query_errors_total, path: 'views.{view}.resolver.stats.QuerySockFail', labels: {error: QuerySockFail}, type: counter, default: 0}
  - {name: bind_resolver_response_errors_total, path: 'views.{view}.resolver.stats.NXDOMAIN', labels: {error: NXDOMAIN}, type: counter, default: 0, help: Errors that other servers answered.}
  - {name: bind_resolver_response_errors_total, path: 'views.{view}.resolver.stats.SERVFAIL', labels: {error: SERVFAIL}, type: counter, default: 0}
  - {name: bind_resolver_response_errors_total, path: 'views.{view}.resolver.stats.FORMERR', labels: {error: FORMERR}, type: counter, default: 0}
  - {name: bind_resolver_response_errors_total, path: 'views.{view}.resolver.stats.REFUSED', labels: {error: REFUSED}, type: counter, default: 0}
  - {name: bind_resolver_response_errors_total, path: 'views.{view}.resolver.stats.OtherError', labels: {error: OtherError}, type: counter, default: 0}
  - {name: bind_resolver_dnssec_validation_success_total, path: 'views.{view}.resolver.stats.ValOk', labels: {result: ValOk}, type: counter, default: 0, help: Answers that validated.}
  - {name: bind_resolver_dnssec_validation_success_total, path: 'views.{view}.resolver.stats.ValNegOk', labels: {result: ValNegOk}, type: counter, default: 0}
  - {name: bind_resolver_dnssec_validation_errors_total, path: 'views.{view}.resolver.stats.ValFail', type: counter, default: 0, help: Answers that did not validate.}
  - {name: bind_resolver_query_retries_total, path: 'views.{view}.resolver.stats.Retry', type: counter, default: 0, help: Outgoing queries sent again.}
  - {name: bind_resolver_query_edns0_errors_total, path: 'views.{view}.resolver.stats.EDNS0Fail', type: counter, default: 0, help: Outgoing queries that failed for EDNS.}
  - {name: bind_resolver_response_lame_total, path: 'views.{view}.resolver.stats.Lame', type: counter, default: 0, help: Lame delegations met.}
  - {name: bind_resolver_response_mismatch_total, path: 'views.{view}.resolver.stats.Mismatch', type: counter, default: 0, help: Answers that matched no query.}
  - {name: bind_resolver_response_truncated_total, path: 'views.{view}.resolver.stats.Truncated', type: counter, default: 0, help: Answers that were truncated.}
  # As a histogram, this would lack the buckets that are still empty.
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0)
    labels: {le: '0.01'}
    type: counter
    help: Outgoing queries answered within that time.
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0) + (resolver.stats.QryRTT100 ?? 0)
    labels: {le: '0.1'}
    type: counter
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0) + (resolver.stats.QryRTT100 ?? 0) + (resolver.stats.QryRTT500 ?? 0)
    labels: {le: '0.5'}
    type: counter
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0) + (resolver.stats.QryRTT100 ?? 0) + (resolver.stats.QryRTT500 ?? 0) + (resolver.stats.QryRTT800 ?? 0)
    labels: {le: '0.8'}
    type: counter
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0) + (resolver.stats.QryRTT100 ?? 0) + (resolver.stats.QryRTT500 ?? 0) + (resolver.stats.QryRTT800 ?? 0) + (resolver.stats.QryRTT1600 ?? 0)
    labels: {le: '1.6'}
    type: counter
  - name: bind_resolver_query_duration_seconds_bucket
    path: 'views.{view}'
    expr: (resolver.stats.QryRTT10 ?? 0) + (resolver.stats.QryRTT100 ?? 0) + (resolver.stats.QryRTT500 ?? 0) + (resolver.stats.QryRTT800 ?? 0) + (resolver.stats.QryRTT1600 ?? 0) + (resolver.stats."QryRTT1600+" ?? 0)
    labels: {le: '+Inf'}
    type: counter

monitors:
  - name: servfail
    expr: rate(nsstats.QrySERVFAIL ?? 0, "1m") / max(rate(opcodes.QUERY, "1m"), 1)
    gauge: {high: 0.1, low: 0.05}
    for: 2m
    critical: {high: 0.5, low: 0.3, for: 1m}
    annotations:
      summary: Many queries are answered with SERVFAIL.
      action: Check the forwarders and the way out to the network, then the clock, on which DNSSEC depends. The query-errors log gives each cause.
  - name: recursive_clients
    expr: nsstats.RecursClients ?? 0
    gauge: {high: 800, low: 500} # for the default limit of 1000, of which BIND starts to drop at 900
    for: 30s
    annotations:
      summary: Queries that wait for recursion are near the recursive-clients limit, at which the oldest are dropped.
      action: Run `rndc recursing` to see which names are slow. Set fetches-per-zone, or raise recursive-clients and this threshold.
  - name: zones_not_loaded
    expr: count(views.*.zones[][type =~ "^(primary|secondary|master|slave)$" && (serial ?? -1) < 0])
    gauge: {high: 1}
    for: 5m # a new secondary must first transfer them
    severity: critical
    annotations:
      summary: A zone is configured but has no data, so its queries get SERVFAIL.
      action: The log says "not loaded" or "expired" with its name. Run named-checkzone on its file, or check its primary.
  - name: zones_expiring
    expr: count(views.*.zones[][expires != null && age(expires) > -6 * 3600])
    gauge: {high: 1}
    for: 5m
    annotations:
      summary: A secondary zone has not been refreshed, and expires within six hours.
      action: /json/v1/zones shows which. Check that its primary is reachable and allows the transfer, then run `rndc retransfer`.
