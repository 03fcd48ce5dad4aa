# Spring Boot Actuator, 2.2 and later. All but the overall status needs
#   management.endpoint.health.show-details=always
# and is quietly absent without it.
targets:
  - name: spring
    url: http://127.0.0.1:8080/actuator/health
    valid_status_codes: [200, 503] # DOWN and OUT_OF_SERVICE come with a 503
    interval: 10s # each request runs every health check
    metrics:
      - name: spring_health_status
        path: status
        type: stateset
        states: [UP, DOWN, OUT_OF_SERVICE, UNKNOWN]
        help: The application's overall health.
      - name: spring_disk_free_bytes
        path: components.diskSpace.details.free
        optional: true
        help: Free space on the application's disk.
      - name: spring_disk_size_bytes
        path: components.diskSpace.details.total
        optional: true
        help: Size of the application's disk.
    monitors:
      - name: health
        path: status
        string: {compare: UP}
        confirm: 2
        severity: critical
      # Says which check failed. UNKNOWN does not take the application down.
      - name: component
        path: components.{component}.status
        optional: true
        string: {one_of: [UP, UNKNOWN]}
        confirm: 2
      # Spring's own check waits until 10 MB are left.
      - name: disk_free
        expr: components.diskSpace.details.free / components.diskSpace.details.total
        optional: true
        gauge: {low: 0.1, high: 0.15, notify_low: true, notify_high: false}
