# prometheus --config.file deploy/prometheus.yml
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard select by this name.
  - job_name: ddbd
    static_configs:
      - targets: ["127.0.0.1:7654"]
    # With tokens:
    # authorization:
    #   credentials_file: /etc/prometheus/ddbd-read-token
    # With TLS:
    # scheme: https
    # tls_config:
    #   ca_file: /etc/prometheus/ddbd-ca.crt
