# Scrape each replica itself: through the proxy, the counters of several would be mixed up.
# monitor.key holds what `attribid keys create --name prometheus --role monitor` prints.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

# The targets are those of the systemd units. In the compose network they are rfq-1:8000 and so on.
scrape_configs:
  - job_name: attribid-rfq
    authorization: {credentials_file: monitor.key}
    static_configs:
      - targets: ["127.0.0.1:8000", "127.0.0.1:8002"]
  - job_name: attribid-intake
    authorization: {credentials_file: monitor.key}
    static_configs:
      - targets: ["127.0.0.1:8001", "127.0.0.1:8003"]
