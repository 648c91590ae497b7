# Prometheus alert rules for rolesync. They expect a scrape job named "rolesync".
# Every replica reports the same state, so each rule takes one value for the job.
groups:
  - name: rolesync
    rules:
      - alert: RolesyncDown
        expr: absent(up{job="rolesync"} == 1)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No rolesync replica answers, so nothing is synced.
      - alert: RolesyncDatabaseDown
        expr: max by (job) (rolesync_database_up) == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: rolesync cannot use its database, and cannot send its own alerts either.
      - alert: RolesyncRunHeld
        expr: max by (job) (rolesync_held) == 1
        labels: { severity: critical }
        annotations:
          summary: A run is held. Review it with `rolesync runs`.
      - alert: RolesyncRunFailed
        # Longer than the default retries last.
        expr: max by (job) (rolesync_last_run_status{status="failed"}) == 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The last run failed. `rolesync runs` says why.
      - alert: RolesyncStale
        # For a daily schedule; a day is 25 hours long when the clocks go back.
        expr: time() - max by (job) (rolesync_last_success_timestamp_seconds > 0) > 26 * 3600
        labels: { severity: critical }
        annotations:
          summary: No run has succeeded for over a day, so leavers may still have access.
      - alert: RolesyncFileStale
        # Three days, for an export that rests at weekends.
        expr: time() - max by (job, file) (rolesync_file_modified_timestamp_seconds{kind="user"}) > 74 * 3600
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.file }} has not been exported for three days, so leavers may still have access."
      - alert: RolesyncRowsRejected
        expr: max by (job) (rolesync_last_run_rejected_rows) > 0
        labels: { severity: warning }
        annotations:
          summary: The last run rejected rows. `rolesync runs RUN --problems` lists them.
      - alert: RolesyncNotificationsStuck
        expr: max by (job) (rolesync_notifications_waiting) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Mails or webhook calls have been waiting for an hour.
