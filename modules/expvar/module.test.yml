module: builtin/expvar
tests:
  - name: an idle program
    polls:
      - &calm {file: &vars testdata/vars.json, repeat: 200, firing: []}
      - {<<: *calm, samples: [expvar_gc_cycles_total 3, expvar_gc_pause_seconds_total 0.000772032]}

  - name: pauses take a tenth of the time
    polls:
      - {file: *vars, add: {memstats.PauseTotalNs: 500000000}, repeat: 15, firing: [gc_pauses]}
      - *calm

  - name: a busy start is no alarm, but ten minutes are
    polls:
      - &busy {file: *vars, set: {memstats.GCCPUFraction: 0.3}, repeat: 100, firing: []}
      - {<<: *busy, firing: [gc_cpu]}
      - *calm

  - name: the heap grows after an hour
    polls:
      - {<<: *calm, repeat: 720}
      - {file: *vars, set: {memstats.NextGC: 2000000000}, repeat: 125, firing: [heap_growth]}
      - *calm

  - name: other variables are a failed poll
    polls:
      - {document: {cmdline: [app]}, samples: [sidecar_target_up 0], problems: [require]}
