module: builtin/nginx
tests:
  - name: a fresh server
    polls:
      - {file: testdata/status.txt, repeat: 20, firing: [], problems: [], samples: [nginx_connections_active 1]}

  - name: each number is read from its place
    polls:
      - document: &usual "Active connections: 291 \nserver accepts handled requests\n 1000 990 3100 \nReading: 6 Writing: 40 Waiting: 245 \n"
        repeat: 20
        firing: []
        samples: [nginx_connections_accepted 1000, nginx_connections_handled 990, nginx_http_requests_total 3100,
          nginx_connections_reading 6, nginx_connections_writing 40, nginx_connections_waiting 245]

  - name: the welcome page is a failed poll
    polls:
      - {document: "Welcome to nginx!\n", problems: [require], samples: [sidecar_target_up 0]}

  - name: a connection that is counted halfway is no alarm, but dropped ones are
    polls:
      - {document: *usual, repeat: 12}
      - {document: "Active connections: 9 \nserver accepts handled requests\n 1001 990 3100 \nReading: 0 Writing: 1 Waiting: 8 \n", firing: []}
      - &dropped {document: "Active connections: 9 \nserver accepts handled requests\n 1020 990 3100 \nReading: 0 Writing: 1 Waiting: 8 \n", firing: [dropped_connections]}
      - {<<: *dropped, repeat: 80, firing: []}

  - name: clients are slow, and then an upstream
    polls:
      - {document: *usual, repeat: 200}
      - {document: "Active connections: 400 \nserver accepts handled requests\n 1000 990 3100 \nReading: 300 Writing: 40 Waiting: 60 \n", repeat: 13, firing: [slow_clients]}
      - {document: "Active connections: 900 \nserver accepts handled requests\n 1000 990 3100 \nReading: 0 Writing: 900 Waiting: 0 \n", repeat: 13, firing: [requests_piling_up]}
      - {document: *usual, firing: []}
