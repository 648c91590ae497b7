# For `promtool test rules`.
rule_files: [../config/alerts.yml]
evaluation_interval: 1m
tests:
  - name: a healthy daemon raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="rolesync"}', values: 1x120 }
      - { series: 'rolesync_database_up{job="rolesync"}', values: 1x120 }
      - { series: 'rolesync_held{job="rolesync"}', values: 0x120 }
      - { series: 'rolesync_last_success_timestamp_seconds{job="rolesync"}', values: 1x120 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 2h, exp_samples: [] }
  - name: every trouble raises its alert
    interval: 1m
    input_series:
      - { series: 'rolesync_database_up{job="rolesync"}', values: 0x1620 }
      - { series: 'rolesync_held{job="rolesync"}', values: 1x1620 }
      - { series: 'rolesync_last_run_status{job="rolesync",status="failed"}', values: 1x1620 }
      - { series: 'rolesync_last_success_timestamp_seconds{job="rolesync"}', values: 1x1620 }
      - { series: 'rolesync_last_run_rejected_rows{job="rolesync"}', values: 3x1620 }
      - { series: 'rolesync_notifications_waiting{job="rolesync"}', values: 1x1620 }
      - { series: 'rolesync_file_modified_timestamp_seconds{job="rolesync",file="user.csv",kind="user"}', values: -200000x1620 }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertstate="firing"})', eval_time: 27h, exp_samples: [{ labels: "{}", value: 8 }] }
