# A collector, a trace store, Prometheus and Grafana, beside a vehicle on the same Linux computer.
# Everything listens on loopback. See docs/observability.md.
name: tideward-monitoring

services:
  collector:
    image: otel/opentelemetry-collector:0.114.0
    command: [--config=/etc/collector.yaml]
    volumes:
      - ./collector.yaml:/etc/collector.yaml:ro
    ports:
      - 127.0.0.1:4318:4318
    depends_on: [tempo]
    logging: &bounded
      driver: local
    restart: unless-stopped

  tempo:
    image: grafana/tempo:2.6.1
    command: [-config.file=/etc/tempo.yaml]
    volumes:
      - ./tempo.yaml:/etc/tempo.yaml:ro
      - traces:/var/tempo
    ports:
      - 127.0.0.1:3200:3200
    logging: *bounded
    restart: unless-stopped

  # On the host's network, since the vehicle serves its metrics on the host's loopback.
  prometheus:
    image: prom/prometheus:v2.55.1
    network_mode: host
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --web.listen-address=127.0.0.1:9090
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30d
      - --storage.tsdb.retention.size=2GB
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus
    logging: *bounded
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.3.1
    network_mode: host
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD to the password for admin}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
    volumes:
      - ./grafana/datasources.yaml:/etc/grafana/provisioning/datasources/tideward.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/tideward.yaml:ro
      - ./dashboard.json:/etc/grafana/dashboards/tideward.json:ro
      - grafana:/var/lib/grafana
    logging: *bounded
    restart: unless-stopped

volumes:
  traces:
  metrics:
  grafana:
