# v1.json was written for this file, which has every kind of monitor and every
# field that a fingerprint covers. Neither may ever change.
targets:
  - name: orders
    url: http://127.0.0.1:8080/status
    interval: 100ms
    monitors:
      - {name: raised, path: errors, counter: {threshold: 100, offset: 100, modulus: 1000}}
      - {name: silent, path: big, counter: {threshold: 18446744073709551614}}
      - {name: burst, path: errors, counter: {threshold: 0, difference: true}}
      - {name: heap, path: heap.used, divide_by: heap.max, gauge: {high: 0.9, low: 0.7}, confirm: 2, severity: critical}
      - {name: cold, path: degrees, gauge: {low: -9007199254740993}}
      - {name: rise, path: errors, gauge: {high: 1000, low: 0, notify_high: true, notify_low: true, difference: true}}
      - {name: endless, path: endless, gauge: {high: 1e300}}
      - {name: lingering, path: spike, gauge: {high: 5}, keep_firing_for: 1h}
      - name: queue
        path: 'hosts.{host}.queues.*[n>0].n'
        labels: {team: payments}
        labels_from: {queue: name}
        label_templates: {place: '{^.zone}/{name}'}
        gauge: {high: 10, low: 5}
      - {name: total, path: 'hosts.*.queues.*.n', aggregate: sum, scale: 0.5, gauge: {high: 10}}
      - {name: colour, path: colour, map: {green: 0, red: 2.5}, gauge: {high: 1}}
      - {name: pause, path: pause, regex: 'took (.*)', parse: duration, gauge: {high: 0.1}}
      - {name: absent, path: absent, default: 7, gauge: {high: 5}}
      - {name: health, path: status, optional: true, string: {compare: UP}}
      - {name: mode, path: absent, default: "", string: {one_of: [safe, ""], notify_match: true}}
      - {name: schema, path: schema, version: {at_least: "4.2"}}
  - name: billing
    url: http://127.0.0.1:8080/status
    interval: 100ms
    monitors:
      - {name: schema, path: schema, version: {at_least: "3"}}
