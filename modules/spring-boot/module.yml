# A Spring Boot application's health and that of its parts, from Actuator.
# URL: http://127.0.0.1:8080/actuator/health
# Enable: spring-boot-starter-actuator. All but the overall status needs
#   `management.endpoint.health.show-details=always`, and is absent without it. For the JVM, see builtin/jvm-alarms.
# Rights: none, or with `show-details=when-authorized` a user as `basic_auth`.
# Tried: published replies in the forms of 2.1, 2.2 and 3. It has not been run live.
interval: 10s # each request runs every health check
valid_status_codes: [200, 503] # DOWN and OUT_OF_SERVICE come with a 503
# Many services have a status of UP, but beside other members than these.
require: >-
  status =~ "^(UP|DOWN|OUT_OF_SERVICE|UNKNOWN)$"
  && count($.{member}[{member} !~ "^(status|description|components|details|groups)$"]) == 0

# Before 2.2, the parts are under details.
metrics:
  - name: spring_health_status
    path: status
    type: stateset
    states: [UP, DOWN, OUT_OF_SERVICE, UNKNOWN]
    help: The application's overall health.
  - name: spring_health_component_up
    path: '{~"^(components|details)$"}.{component}[status != null && status != "UNKNOWN"]'
    expr: status == "UP"
    help: Whether that part is UP. One that is UNKNOWN has no series.
  - {name: spring_disk_free_bytes, path: '{~"^(components|details)$"}.diskSpace.details.free', optional: true, help: Free space on the application's disk.}
  - {name: spring_disk_size_bytes, path: '{~"^(components|details)$"}.diskSpace.details.total', optional: true, help: Size of the application's disk.}

monitors:
  - name: health
    path: status
    string: {one_of: [DOWN, OUT_OF_SERVICE], notify_match: true}
    for: 1m # an application is out of service while it starts
    severity: critical
    annotations:
      summary: The application says that it cannot do its work.
      action: See which part fails in the component monitor or in /actuator/health, and read the application's log.
  - name: component
    path: '{~"^(components|details)$"}.{component}[status != null].status'
    string: {one_of: [UP, UNKNOWN]}
    for: 1m
    annotations:
      summary: One of the application's health checks fails.
      action: Its details in /actuator/health give the error. Check the database, broker or service that it names.
  # Spring's own check waits until 10 MB are left.
  - name: disk
    path: '{~"^(components|details)$"}[diskSpace.details.total > 0]'
    expr: 1 - diskSpace.details.free / diskSpace.details.total
    optional: true
    gauge: {high: 0.9, low: 0.85}
    critical: {high: 0.97, low: 0.95}
    annotations:
      summary: The disk of the application's working directory is nearly full.
      action: Delete old logs and temporary files, or add space.
