module: builtin/haproxy
tests:
  - name: a fresh proxy
    polls:
      - file: &stats testdata/stats.csv
        repeat: 20
        firing: []
        problems: []
        samples: ['haproxy_server_up{backend="app",server="one"} 1', 'haproxy_frontend_limit_sessions{frontend="web"} 200']
      - {file: *stats, set: {$.2.slim: 50}, samples: ['haproxy_server_limit_sessions{server="one"} 50']}

  - name: another table is a failed poll
    polls:
      - {document: "name,count\nweb,1\n", problems: [require], samples: [sidecar_target_up 0]}

  - name: the last server fails
    polls:
      - {file: *stats, set: {$.2.status: MAINT}, repeat: 20, firing: [], samples: [haproxy_server_up 0]}
      - {file: *stats, set: {'$.*[pxname == "app"].status': DOWN}, repeat: 13, firing: [backend_down, 'server_down{server="one"}']}
      - {file: *stats, firing: []}

  - name: sessions pile up
    polls:
      - {file: *stats, set: {$.1.scur: 195, $.3.qcur: 40}, repeat: 13, firing: ['sessions{frontend="web",severity="warning"}', 'sessions{severity="critical"}', queue]}
      - {file: *stats, firing: []}

  - name: a third of the responses fail
    polls:
      - {file: *stats, add: {$.3.hrsp_2xx: 100, $.3.hrsp_5xx: 50}, repeat: 30, firing: ['errors{severity="warning"}', 'errors{severity="critical"}']}
      - {file: *stats, set: {$.3.hrsp_2xx: 3000, $.3.hrsp_5xx: 1500}, add: {$.3.hrsp_2xx: 100}, repeat: 20, firing: []}
