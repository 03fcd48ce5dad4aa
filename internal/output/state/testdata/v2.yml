# v2.json was written for this file, which has what version 2 added and the further
# fields that a fingerprint covers. Neither may ever change.
external_labels: {pod: orders-0}
alertmanagers:
  - {url: "http://127.0.0.1:18471/up", hold_for: 1h}
  - {url: "http://127.0.0.1:18471/down"}
modules:
  kept:
    keep_polling: 1h
    monitors:
      - {name: owner, path: 'queues.{queue}.owner', otherwise: none, regex: '^team-(.+)', string: {compare: payments}}
targets:
  - name: orders
    url: http://127.0.0.1:18471/status
    interval: 100ms
    monitors:
      - {name: stuck, path: 'queues.{queue}', condition: {when: messages > 0 && consumers == 0, until: consumers > 0}}
      - {name: errors, path: polls, gauge: {rate: true, high: 1}, for: 200ms, window: 1m}
      - name: lag
        path: 'queues.{~"^(?<first>[a-i])"}'
        expr: messages - consumers
        labels_from: {team: {path: owner, regex: '-(.+)', map: {payments: pay}, default: nobody}}
        gauge: {high: 10}
      - {name: spike, expr: polls == 3, gauge: {high: 1}}
  - name: broker
    url: http://127.0.0.1:18471/jolokia
    monitors:
      - {name: heap, mbean: 'java.lang:type=Memory', expr: HeapMemoryUsage.used / HeapMemoryUsage.max, gauge: {high: 0.9}}
