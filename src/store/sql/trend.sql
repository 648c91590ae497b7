-- A run has its counts, so only the audit events between runs are read. $1 is the number of days.
WITH period AS (
    SELECT timezone, (rolesync.today() - $1 + 1)::timestamp AT TIME ZONE timezone AS since FROM rolesync.state
), gaps AS (
    SELECT coalesce(lag(last_event_id) OVER (ORDER BY first_event_id), 0) AS above, first_event_id AS below, finished_at
    FROM (SELECT first_event_id, last_event_id, finished_at FROM rolesync.sync_runs
          WHERE status = 'applied' AND first_event_id IS NOT NULL
          UNION ALL SELECT 9223372036854775807, NULL, 'infinity') AS spans
), happenings (at, joiners, leavers, failures) AS (
    SELECT finished_at,
           (counts #>> '{users,created}')::bigint + (counts #>> '{users,reactivated}')::bigint,
           (counts #>> '{users,deactivated}')::bigint, 0
    FROM rolesync.sync_runs WHERE status = 'applied'
    UNION ALL
    SELECT finished_at, 0, 0, 1 FROM rolesync.sync_runs WHERE status = 'failed' AND kind <> 'dry_run'
    UNION ALL
    SELECT at, (activity <> 'deactivated')::int, (activity = 'deactivated')::int, 0
    FROM period, gaps, LATERAL (
        SELECT at, activity FROM rolesync.audit_events
        WHERE id > above AND id < below AND run_id IS NULL AND subject = 'user'
          AND activity IN ('created', 'reactivated', 'deactivated')
        OFFSET 0) AS event
    WHERE finished_at >= since
), daily AS (
    SELECT (at AT TIME ZONE timezone)::date AS day, sum(joiners) AS joiners, sum(leavers) AS leavers, sum(failures) AS failures
    FROM happenings, period WHERE at >= since GROUP BY 1
)
SELECT day, coalesce(joiners, 0)::bigint AS joiners, coalesce(leavers, 0)::bigint AS leavers,
       coalesce(failures, 0)::bigint AS failures
FROM (SELECT rolesync.today() - back FROM generate_series(0, $1 - 1) AS back) AS days (day)
LEFT JOIN daily USING (day)
ORDER BY day
