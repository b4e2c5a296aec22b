global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: blockwalk
    # A service's name resolves to all of its containers, so scaled workers are found.
    dns_sd_configs:
      - names: [producer, worker, reducer]
        type: A
        port: 9464
        refresh_interval: 10s
