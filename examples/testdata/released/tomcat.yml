# Tomcat with the Jolokia agent. Where Spring Boot embeds it, the domain is
# Tomcat, and server.tomcat.mbeanregistry.enabled must be true.
targets:
  - name: tomcat
    url: http://127.0.0.1:8778/jolokia/
    interval: 2s
    module: builtin/jvm
    metrics:
      - name: tomcat_requests_total
        mbean: &requests 'Catalina:type=GlobalRequestProcessor,name={connector}'
        path: requestCount
        type: counter
        help: Requests answered.
      - {name: tomcat_request_errors_total, mbean: *requests, path: errorCount, type: counter, help: Answers with a status of 400 or more.}
      - {name: tomcat_request_seconds_total, mbean: *requests, path: processingTime, scale: 0.001, type: counter, help: Time spent on requests.}
      - {name: tomcat_received_bytes_total, mbean: *requests, path: bytesReceived, type: counter, help: Bytes of requests.}
      - {name: tomcat_sent_bytes_total, mbean: *requests, path: bytesSent, type: counter, help: Bytes of answers.}
      - name: tomcat_threads_busy
        mbean: &pool 'Catalina:type=ThreadPool,name={connector}'
        path: currentThreadsBusy
        help: Threads that are serving a request.
      - {name: tomcat_threads_max, mbean: *pool, path: maxThreads, help: "The most threads, or -1 where a shared executor has them."}
      - {name: tomcat_connections, mbean: *pool, path: connectionCount, help: Open connections.}
      - name: tomcat_sessions
        mbean: &sessions 'Catalina:type=Manager,host={host},context={context}'
        path: activeSessions
        help: Sessions that are alive.
      - {name: tomcat_sessions_rejected_total, mbean: *sessions, path: rejectedSessions, type: counter, help: Sessions refused for being too many.}
    monitors:
      # Once every thread is busy, requests queue. That can be over between two scrapes.
      - name: threads_busy
        mbean: *pool
        path: '$[maxThreads > 0].currentThreadsBusy'
        divide_by: maxThreads
        gauge: {high: 0.9, low: 0.6}
      - name: application
        mbean: 'Catalina:j2eeType=WebModule,name=//{application},*'
        path: stateName
        string: {compare: STARTED}
        for: 1m # a deployment passes through other states
        severity: critical
