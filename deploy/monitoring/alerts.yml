# The thresholds suit a small boat. The vehicle's own failsafes do not depend on these rules.
groups:
  - name: tideward
    rules:
      - alert: TidewardDown
        expr: up{job="tideward"} == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer: the process, its console or the link is down"

      - alert: TidewardProcessRestarted
        expr: resets(tideward_uptime_seconds[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The process on {{ $labels.instance }} has started again"

      - alert: TidewardInDanger
        expr: tideward_alert{alert=~"collision|failsafe[.].+"} == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has raised {{ $labels.alert }}"

      - alert: TidewardFault
        expr: tideward_alert{alert!~"collision|failsafe[.].+|actor .+"} == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has raised {{ $labels.alert }}"

      - alert: TidewardActorGivenUp
        expr: tideward_actors_given_up > 0
        labels: { severity: critical }
        annotations:
          summary: "An actor on {{ $labels.instance }} kept crashing, and is no longer restarted"

      - alert: TidewardActorRestarted
        expr: increase(tideward_actor_restarts_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The actor {{ $labels.actor }} on {{ $labels.instance }} crashed, and was restarted"

      - alert: TidewardNavigationSilent
        expr: tideward_sensor_age_seconds{quantity=~"position|heading"} > 5
        for: 10s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has had no {{ $labels.quantity }} for {{ $value | humanizeDuration }}"

      - alert: TidewardCommandFailed
        expr: increase(tideward_commands_total{outcome="failed"}[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "A command that came by {{ $labels.way }} has failed on {{ $labels.instance }}"

      - alert: TidewardOffTrack
        expr: abs(tideward_cross_track_error_metres) > 25
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} is {{ $value | printf "%.0f" }} m from its line'

      - alert: TidewardControlSlow
        expr: histogram_quantile(0.99, rate(tideward_control_latency_seconds_bucket[2m])) > 0.05
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "On {{ $labels.instance }} one fix in a hundred waits {{ $value | humanizeDuration }} for its demand"

      - alert: TidewardQueueBacklog
        expr: tideward_queue_depth > 500
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} messages wait in {{ $labels.queue }} on {{ $labels.instance }}"

      - alert: TidewardInputRefused
        expr: rate(tideward_refused_total{kind!="otlp_requests_failed"}[5m]) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} counts more than one of {{ $labels.kind }} a second"
