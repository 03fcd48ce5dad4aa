# v3.json was written for this file, which has what version 3 added. Neither may ever change.
targets:
  - name: orders
    url: http://127.0.0.1:18471/status
    monitors:
      - {name: heap, path: 'heap.{pool}', gauge: {high: 0.8, low: 0.7}, critical: {high: 0.95, low: 0.9}}
      - {name: room, path: 'rooms.{room}', range: {min: 18, max: 27, margin: 1}}
      - {name: errors, path: failed, range: {max: 1, rate: true}}
      - {name: patient, path: failed, gauge: {high: 1}, critical: {high: 1, for: 1s}}
