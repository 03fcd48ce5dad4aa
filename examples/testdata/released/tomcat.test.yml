# The reply is Jolokia 2.6.0's on Tomcat 10.1, less most system properties.
config: tomcat.yml
tests:
  - name: a calm server
    polls:
      - file: testdata/tomcat.json
        repeat: 5
        firing: []
        problems: []
        samples:
          - tomcat_requests_total{connector="http-nio-127.0.0.1-18081"} 2
          - tomcat_request_seconds_total 0.03
          - tomcat_sessions{host="localhost",context="/shop"} 0

  - name: a pool that hovers near its limit is one alarm
    polls:
      - {file: testdata/tomcat.json, set: {$.10.value.*.currentThreadsBusy: 200}, firing: [threads_busy]}
      - {file: testdata/tomcat.json, set: {$.10.value.*.currentThreadsBusy: 150}, firing: [threads_busy]}
      - {file: testdata/tomcat.json, firing: []}

  - name: a connector with a shared executor has no limit of its own
    polls:
      - {file: testdata/tomcat.json, set: {$.10.value.*.maxThreads: -1}, firing: [], problems: []}

  - name: a deployment is no alarm, but an application that stays down is
    polls:
      - {file: testdata/tomcat.json, set: {$.12.value.*.stateName: STARTING_PREP}, repeat: 20, firing: []}
      - {file: testdata/tomcat.json, firing: []}
      - {file: testdata/tomcat.json, set: {$.12.value.*.stateName: STOPPED}, repeat: 31, firing: ['application{application="localhost/shop"}']}
