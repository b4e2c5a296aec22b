apiVersion: 1
providers:
  - name: Blockwalk
    type: file
    options:
      path: /etc/grafana/dashboards
