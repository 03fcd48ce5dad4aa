config: spring-boot.yml
tests:
  - name: a healthy application
    polls:
      - file: testdata/spring.json
        repeat: 5
        firing: []
        problems: []
        samples: ['spring_health_status{value="UP"} 1', 'spring_health_status{value="DOWN"} 0', spring_disk_free_bytes 40000]

  - name: one failed check is forgiven, and the second names the component
    polls:
      - &down {file: testdata/spring.json, set: {status: DOWN, components.db.status: DOWN}}
      - {file: testdata/spring.json, firing: []}
      - {<<: *down, repeat: 2, firing: [health, 'component{component="db"}']}

  - name: without details there is only the overall status
    polls:
      - {document: {status: OUT_OF_SERVICE}, repeat: 2, firing: [health], problems: []}

  - name: the disk fills
    polls:
      - {file: testdata/spring.json, set: {components.diskSpace.details.free: 9000}, firing: [disk_free]}
      - {file: testdata/spring.json, set: {components.diskSpace.details.free: 12000}, firing: [disk_free]}
      - {file: testdata/spring.json, firing: []}
