# Scrapes `swaycast monitor`. Merge it into your own prometheus.yml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - prometheus-rules.yml

scrape_configs:
  - job_name: swaycast
    static_configs:
      - targets: ["127.0.0.1:8080"]
    # For a monitor started with --token-file:
    # authorization:
    #   credentials_file: /etc/prometheus/swaycast-token
