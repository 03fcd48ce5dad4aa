module: builtin/kea
tests:
  - name: a full subnet and a full shared network
    polls:
      - file: &full testdata/full.json
        firing: ['subnet_full{subnet="192.0.2.0/24",severity="warning"}', 'subnet_full{severity="critical"}', 'network_full{network="campus",severity="warning"}', 'network_full{severity="critical"}']
        samples: ['kea_dhcp4_addresses_total{subnet="198.51.100.0/25",subnet_id="10"} 2', 'kea_dhcp4_packets_sent_total{operation="ack"} 8']
      - &calm # in which one subnet of the network is still full
        file: *full
        set: &room {'stats.0.arguments["subnet[1].assigned-addresses"].0.0': 2, 'stats.0.arguments["subnet[11].assigned-addresses"].0.0': 0}
        repeat: 25
        firing: []

  - name: a client gets no address
    polls:
      - *calm
      - {file: *full, set: *room, add: {stats.0.arguments.v4-allocation-fail.0.0: 1}, firing: [allocation_failures]}
      - *calm

  - name: clients decline addresses
    polls:
      - {file: *full, set: *room, add: {stats.0.arguments.declined-addresses.0.0: 10}, firing: [declined]}
      - *calm

  - name: an error under status 200 is a failed poll
    polls:
      - {document: {stats: &refusal [{result: 1, text: unable to forward command}], config: *refusal}, samples: [sidecar_target_up 0], problems: [require]}
