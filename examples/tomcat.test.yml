config: tomcat.yml
tests:
  - name: a deployment is no alarm, but an application that stays down is
    polls:
      - {file: &beans testdata/released/testdata/tomcat.json, firing: [], samples: ['tomcat_sessions{host="localhost",context="/shop"} 0']}
      - {file: *beans, set: {mbean: &applications 'Catalina:j2eeType=WebModule,*', stateName: STARTING_PREP}, repeat: 10, firing: []}
      - {file: *beans, firing: []}
      - {file: *beans, set: {mbean: *applications, stateName: STOPPED}, repeat: 13, firing: ['application{application="localhost/shop"}']}
