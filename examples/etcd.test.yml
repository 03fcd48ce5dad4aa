config: etcd.yml
tests:
  - name: etcd leaves out a count of zero
    polls:
      - {document: {header: {}, count: "7"}, samples: [etcd_keys 7]}
      - {document: {header: {}}, samples: [etcd_keys 0]}
