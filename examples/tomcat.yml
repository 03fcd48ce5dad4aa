# Reading MBeans by name, through the Jolokia agent: here, what Tomcat's status page and so builtin/tomcat lack.
# Where Spring Boot embeds Tomcat, the domain is Tomcat, and server.tomcat.mbeanregistry.enabled must be true.
targets:
  - name: tomcat
    url: http://127.0.0.1:8778/jolokia/
    module: builtin/jvm-alarms
    metrics:
      - name: tomcat_sessions
        mbean: &sessions 'Catalina:type=Manager,host={host},context={context}'
        path: activeSessions
        help: Sessions that are alive.
      - {name: tomcat_sessions_rejected_total, mbean: *sessions, path: rejectedSessions, type: counter, help: Sessions refused for being too many.}
    monitors:
      - name: application
        mbean: 'Catalina:j2eeType=WebModule,name=//{application},*'
        path: stateName
        string: {compare: STARTED}
        for: 1m # a deployment passes through other states
        severity: critical
