receivers:
  otlp:
    protocols:
      http:
        # Within the container. compose.yaml publishes it on loopback alone.
        endpoint: 0.0.0.0:4318

processors:
  memory_limiter:
    check_interval: 1s
    limit_mib: 200
  batch:

exporters:
  otlphttp/tempo:
    endpoint: http://tempo:4318
  debug:

service:
  pipelines:
    traces:
      receivers: [otlp]
      processors: [memory_limiter, batch]
      exporters: [otlphttp/tempo]
    # These two are only counted in the collector's own log: Prometheus scrapes the same metrics, and
    # the same lines are on the vehicle's standard error. Add exporters to send them ashore.
    metrics:
      receivers: [otlp]
      processors: [memory_limiter, batch]
      exporters: [debug]
    logs:
      receivers: [otlp]
      processors: [memory_limiter, batch]
      exporters: [debug]
