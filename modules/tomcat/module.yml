# Tomcat's connectors, threads and memory, from the Manager's status page.
# URL: http://127.0.0.1:8080/manager/status?XML=true
# Enable: the Manager application (Debian's tomcat10-admin). Poll it through a small Connector of its own on loopback
#   if you can: a connector with no free thread cannot answer, so that shows as a failed poll.
# Rights: a user with the `manager-status` role, as `basic_auth`.
# Tried: 10.1.60, live.
format: xml
require: status.jvm.memory.max != null && status.connector != null

metrics:
  - name: tomcat_requests_total
    path: status.connector[].requestInfo.requestCount
    type: counter
    labels_from: &connector {connector: {path: name, regex: '([^"]+)'}}
    help: Requests answered.
  - {name: tomcat_request_errors_total, path: 'status.connector[].requestInfo.errorCount', type: counter, labels_from: *connector, help: Answers with a status of 400 or more.}
  - {name: tomcat_request_seconds_total, path: 'status.connector[].requestInfo.processingTime', scale: 0.001, type: counter, labels_from: *connector, help: Time spent on requests.}
  - {name: tomcat_received_bytes_total, path: 'status.connector[].requestInfo.bytesReceived', type: counter, labels_from: *connector, help: Bytes of requests.}
  - {name: tomcat_sent_bytes_total, path: 'status.connector[].requestInfo.bytesSent', type: counter, labels_from: *connector, help: Bytes of answers.}
  # These are -1 where a shared Executor, or virtual threads, do the work.
  - {name: tomcat_threads, path: 'status.connector[][threadInfo.currentThreadCount >= 0].threadInfo.currentThreadCount', labels_from: *connector, help: Threads in the connector's pool.}
  - {name: tomcat_threads_busy, path: 'status.connector[][threadInfo.currentThreadsBusy >= 0].threadInfo.currentThreadsBusy', labels_from: *connector, help: Threads that serve a request.}
  - {name: tomcat_threads_max, path: 'status.connector[][threadInfo.maxThreads > 0].threadInfo.maxThreads', labels_from: *connector, help: The most threads that the connector may have.}

  # As in builtin/jvm, where a size of -1 means that the JVM sets none.
  - {name: jvm_memory_used_bytes, expr: status.jvm.memory.total - status.jvm.memory.free, labels: {area: heap}, help: "Memory in use, garbage included, by area."}
  - {name: jvm_memory_committed_bytes, path: status.jvm.memory.total, labels: {area: heap}, help: "Memory obtained from the operating system, by area."}
  - {name: jvm_memory_max_bytes, path: status.jvm.memory.max, labels: {area: heap}, help: "The most memory that may be obtained, by area."}
  - {name: jvm_memory_pool_used_bytes, path: 'status.jvm.memorypool[].usageUsed', labels_from: {pool: name}, help: "Memory in use, garbage included, by pool."}
  - {name: jvm_memory_pool_committed_bytes, path: 'status.jvm.memorypool[].usageCommitted', labels_from: {pool: name}, help: "Memory obtained from the operating system, by pool."}
  - {name: jvm_memory_pool_max_bytes, path: 'status.jvm.memorypool[].usageMax', labels_from: {pool: name}, help: "The most memory that may be obtained, by pool."}

monitors:
  - name: threads_busy
    path: status.connector[][threadInfo.maxThreads > 0]
    expr: threadInfo.currentThreadsBusy / threadInfo.maxThreads
    labels_from: *connector
    gauge: {high: 0.8, low: 0.6}
    for: 15s
    critical: {high: 0.95, low: 0.8, for: 1m}
    annotations:
      summary: Nearly all of the connector's threads are busy, after which requests queue.
      action: The status page shows what each is serving. Find the slow backend before you raise maxThreads.
  - name: stuck_requests
    path: status.connector[]
    expr: count(workers.worker[][stage == "S" && requestProcessingTime > 600000])
    labels_from: *connector
    gauge: {high: 1}
    annotations:
      summary: A request has been in service for more than ten minutes.
      action: The status page shows its URL, and a thread dump what it waits for.
  # Tomcat does not count 4xx apart from 5xx, so the threshold is high. A trickle counts as one request a second.
  - name: errors
    path: status.connector[]
    expr: rate(requestInfo.errorCount, "1m") / max(rate(requestInfo.requestCount, "1m"), 1)
    labels_from: *connector
    gauge: {high: 0.5, low: 0.25}
    for: 5m
    annotations:
      summary: Most requests get a status of 400 or more.
      action: See which in the access log. If all are 404, the application has probably failed to deploy.
  # Other collectors let the old generation fill with garbage, and the page does not say what a collection left.
  - name: old_gen
    path: status.jvm.memorypool[][name == "G1 Old Gen"].usageUsed
    divide_by: usageMax
    labels_from: {pool: name}
    gauge: {high: 0.9, low: 0.8}
    for: 5m
    annotations:
      summary: The heap stays nearly full, so long pauses or an OutOfMemoryError are near.
      action: Take a heap dump and look for a leak, or raise -Xmx.
