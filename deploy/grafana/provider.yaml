apiVersion: 1
providers:
  - name: edgewalk
    type: file
    options:
      path: /etc/grafana/dashboards
