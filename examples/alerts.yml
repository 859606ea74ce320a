# Prometheus alert rules for placementd. They expect a scrape job named "placementd" that covers
# the replicas of one controller. Add this file to `rule_files`.
groups:
  - name: placementd
    rules:
      - alert: PlacementdDown
        expr: up{job="placementd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Routers keep the tables that they have."

      - alert: PlacementdStoreDown
        expr: placementd_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use its store. GET /v1/status says why."

      - alert: PlacementdNoLeader
        expr: max by (job) (placementd_leader) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica leads, so no plans are made.

      - alert: PlacementdRoundsStalled
        expr: >
          time() - placementd_round_last_timestamp_seconds > 5 * placementd_round_interval_seconds + 300
          and placementd_paused == 0 and placementd_leader == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: No round has ended for five intervals. GET /v1/status shows the last error.

      - alert: PlacementdRoundsFailing
        expr: increase(placementd_rounds_total{outcome="failed"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: Rounds are failing, and the last plan stays in force. GET /v1/status says why.

      - alert: PlacementdPaused
        expr: max by (job) (placementd_paused) == 1
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: Solving has been paused for six hours. A restore pauses it too.

      - alert: PlacementdRoutersUnwell
        expr: max by (job, condition) (placementd_routers{condition=~"failing|silent|behind"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} routers are {{ $labels.condition }}. GET /v1/routers?condition={{ $labels.condition }} says why."

      - alert: PlacementdReportsRefused
        expr: rate(placementd_reports_refused_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses reports: its store is away or cannot keep up."

      - alert: PlacementdConnectionsNearLimit
        expr: placementd_http_connections > 0.9 * placementd_http_connections_limit
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near its limit on connections. Add a replica."
