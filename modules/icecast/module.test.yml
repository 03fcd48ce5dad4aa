module: builtin/icecast
tests:
  - name: a server that never had a source is idle, not off the air
    polls:
      - {file: testdata/idle.json, repeat: 100, firing: [], samples: [icecast_sources 0]}

  - name: one source is an object, and two are a list
    polls:
      - {file: testdata/one.json, firing: [], samples: [icecast_sources 1, 'icecast_listeners{listenurl="http://localhost:18000/news"} 0']}
      - {file: testdata/two.json, firing: [], samples: [icecast_sources 2, 'icecast_listeners{listenurl="http://localhost:18000/jazz"} 0']}

  - name: an encoder may reconnect, but not stay away
    polls:
      - &both {file: testdata/two.json, repeat: 120, firing: []}
      - {file: testdata/one.json, repeat: 6, firing: []}
      - *both
      - {file: testdata/one.json, repeat: 13, firing: [source_dropped]}
      - {file: testdata/idle.json, repeat: 13, firing: [off_air]}
      - *both

  - name: another service is a failed poll
    polls:
      - {document: {icestats: {}}, samples: [sidecar_target_up 0], problems: [require]}
