config: expvar.yml
tests:
  - name: a calm program
    polls:
      - file: testdata/expvar.json
        repeat: 5
        firing: []
        problems: []
        samples: [expvar_heap_alloc_bytes 300000, expvar_gc_pause_seconds_total 0.02]

  - name: the heap must stay high for three polls
    polls:
      - {file: testdata/expvar.json, set: {memstats.HeapAlloc: 2e9}, repeat: 2, firing: []}
      - {file: testdata/expvar.json, set: {memstats.HeapAlloc: 2e9}, firing: [heap]}
      - {file: testdata/expvar.json, set: {memstats.HeapAlloc: 9e8}, repeat: 5, firing: [heap]}
      - {file: testdata/expvar.json, repeat: 3, firing: []}

  - name: stopped for 300 ms between two polls
    polls:
      - {file: testdata/expvar.json}
      - {file: testdata/expvar.json, set: {memstats.PauseTotalNs: 320000000}, firing: [gc_pauses], samples: ['sidecar_monitor_value{monitor="gc_pauses"} 0.06']}
      - {file: testdata/expvar.json, set: {memstats.PauseTotalNs: 330000000}, firing: []}

  - name: 100 ms in every 5 s is too little
    polls:
      - file: testdata/expvar.json
        add: {memstats.PauseTotalNs: 100000000}
        repeat: 10
        firing: []
        samples: [expvar_gc_pause_seconds_total 1.02, 'sidecar_monitor_value{monitor="gc_pauses"} 0.02']
