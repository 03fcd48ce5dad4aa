# The whole path on one machine: docker compose up --build
# Nothing here asks for a password, so every port is on loopback.
name: sidecar

services:
  demo:
    build: .
    command: [demo, --service.only, --web.listen-address=:8080]
    read_only: true
    ports: ["127.0.0.1:8080:8080"]

  sidecar:
    build: .
    command:
      - --config.file=/etc/sidecar/demo.yml
      - --state.file=/var/lib/sidecar/state.json
    environment:
      DEMO_URL: http://demo:8080
    read_only: true
    volumes:
      # The directory: a mounted file goes stale when an editor replaces it.
      - ./internal/authoring/demo:/etc/sidecar:ro
      - state:/var/lib/sidecar
    ports: ["127.0.0.1:10464:10464"]
    depends_on: [demo]

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./deploy/compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts:/etc/prometheus/alerts:ro
    ports: ["127.0.0.1:9090:9090"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    volumes:
      - ./alerts/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
    ports: ["127.0.0.1:9093:9093"]

  grafana:
    image: grafana/grafana:12.2.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
    volumes:
      - ./deploy/compose/grafana-datasource.yml:/etc/grafana/provisioning/datasources/sidecar.yml:ro
      - ./deploy/compose/grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/sidecar.yml:ro
      - ./dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

volumes:
  state:
