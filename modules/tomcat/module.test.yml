module: builtin/tomcat
tests:
  - name: a server under light load
    polls:
      - &calm {file: &status testdata/status.json, repeat: 100, firing: []}
      - {<<: *calm, samples: ['tomcat_requests_total{connector="http-nio-127.0.0.1-12074"} 101', 'jvm_memory_used_bytes{area="heap"} 23477952']}

  - name: a connector runs out of threads
    polls:
      - &busy {file: *status, set: {status.connector.0.threadInfo.currentThreadsBusy: "10"}, repeat: 7, firing: ['threads_busy{severity="warning"}']}
      - {<<: *busy, firing: ['threads_busy{severity="warning"}', 'threads_busy{severity="critical"}']}
      - *calm

  - name: a request hangs
    polls:
      - {file: *status, set: {status.connector.1.workers.worker.requestProcessingTime: "700000"}, firing: [stuck_requests]}
      - *calm

  - name: most requests fail
    polls:
      - {file: *status, add: {status.connector.0.requestInfo.requestCount: 50, status.connector.0.requestInfo.errorCount: 40}, repeat: 65, firing: [errors]}
      - *calm

  - name: the heap stays full
    polls:
      - {file: *status, set: {status.jvm.memorypool.1.usageUsed: "66000000"}, repeat: 61, firing: [old_gen]}
      - *calm

  - name: other XML is a failed poll
    polls:
      - {document: <status><ok/></status>, samples: [sidecar_target_up 0], problems: [require]}
