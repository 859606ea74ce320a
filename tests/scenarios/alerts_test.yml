# For `promtool test rules`: a healthy daemon raises nothing, and each fault raises its alert.
rule_files: [../../examples/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="placementd"}', values: 1x30 0x400}
      - {series: 'placementd_store_up{job="placementd"}', values: 1x30 0x400}
      - {series: 'placementd_leader{job="placementd"}', values: 1x60 0x370}
      - {series: 'placementd_paused{job="placementd"}', values: 0x60 1x370}
      - {series: 'placementd_round_interval_seconds{job="placementd"}', values: 60x430}
      - {series: 'placementd_round_last_timestamp_seconds{job="placementd"}', values: 0+60x30 1800x400}
      - {series: 'placementd_rounds_total{job="placementd",outcome="failed"}', values: 0x30 1+1x400}
      - {series: 'placementd_routers{job="placementd",condition="ok"}', values: 5x430}
      - {series: 'placementd_routers{job="placementd",condition="silent"}', values: 0x30 2x400}
      - {series: 'placementd_reports_refused_total{job="placementd"}', values: 0x30 1+1x400}
      - {series: 'placementd_http_connections{job="placementd"}', values: 10x30 95x400}
      - {series: 'placementd_http_connections_limit{job="placementd"}', values: 100x430}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 30m, exp_samples: []}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 55m
        exp_samples:
          - {labels: '{alertname="PlacementdDown"}', value: 1}
          - {labels: '{alertname="PlacementdStoreDown"}', value: 1}
          - {labels: '{alertname="PlacementdRoundsStalled"}', value: 1}
          - {labels: '{alertname="PlacementdRoundsFailing"}', value: 1}
          - {labels: '{alertname="PlacementdRoutersUnwell"}', value: 1}
          - {labels: '{alertname="PlacementdReportsRefused"}', value: 1}
          - {labels: '{alertname="PlacementdConnectionsNearLimit"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing",alertname=~".*(Leader|Paused|Stalled)"})
        eval_time: 425m
        exp_samples:
          - {labels: '{alertname="PlacementdNoLeader"}', value: 1}
          - {labels: '{alertname="PlacementdPaused"}', value: 1}
