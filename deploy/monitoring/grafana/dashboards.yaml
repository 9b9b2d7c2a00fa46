apiVersion: 1

providers:
  - name: Tideward
    type: file
    options:
      path: /etc/grafana/dashboards
