module: builtin/bind
tests:
  - name: a quiet server
    polls:
      - file: &stats testdata/v1.json
        repeat: 70
        firing: []
        problems: []
        samples: ['bind_responses_total{result="Success"} 1', 'bind_responses_total{result="Referral"} 0', 'bind_zone_serial{zone_name="shop.test"} 2026010101']

  - name: a resolver, whose empty buckets are left out of the reply
    polls:
      - file: *stats
        set: {views._default.resolver.stats: {QryRTT10: 5, QryRTT500: 2, QryRTT1600+: 1}, views._default.resolver.cache: {A: 7}}
        samples:
          - 'bind_resolver_query_duration_seconds_bucket{view="_default",le="0.1"} 5'
          - 'bind_resolver_query_duration_seconds_bucket{view="_default",le="+Inf"} 8'
          - 'bind_resolver_cache_rrsets{type="A"} 7'

  - name: the smaller page has no zones
    polls:
      - {file: testdata/server.json, repeat: 70, firing: [], problems: []}

  - name: another page is a failed poll
    polls:
      - {document: {json-stats-version: '1.7', version: 9.18.49}, problems: [require], samples: [sidecar_target_up 0]}

  - name: queries fail
    polls:
      - {file: *stats, add: {opcodes.QUERY: 500, nsstats.QrySERVFAIL: 10}, repeat: 40, firing: []}
      - {file: *stats, add: {opcodes.QUERY: 500, nsstats.QrySERVFAIL: 100}, repeat: 40, firing: ['servfail{severity="warning"}']}
      - {file: *stats, add: {opcodes.QUERY: 500, nsstats.QrySERVFAIL: 500}, repeat: 30, firing: ['servfail{severity="warning"}', 'servfail{severity="critical"}']}
      - {file: *stats, repeat: 20, firing: []}

  - name: recursion is slow
    polls:
      - {file: *stats, set: {nsstats: {RecursClients: 890}}, repeat: 7, firing: [recursive_clients]}
      - {file: *stats, firing: []}

  - name: a secondary loses its primary
    polls:
      - {file: *stats, set: {views._default.zones.0: {name: a.test, type: secondary, serial: 1, expires: '2026-01-08T00:00:00Z'}}, repeat: 70, firing: []}
      - {file: *stats, set: {views._default.zones.0: {name: a.test, type: secondary, serial: 1, expires: '2026-01-01T05:00:00Z'}}, repeat: 61, firing: [zones_expiring]}
      - {file: *stats, set: {views._default.zones.0: {name: a.test, type: secondary}}, repeat: 61, firing: [zones_not_loaded]}
      - {file: *stats, firing: []}
