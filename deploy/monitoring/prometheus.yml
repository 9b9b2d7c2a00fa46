global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: tideward
    static_configs:
      # The console.listen of each vehicle. One that listens beyond loopback wants its token as well.
      - targets: ["127.0.0.1:8640"]
