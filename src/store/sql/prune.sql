-- $1 is how long runs are kept and $2 how long files and plans are, in seconds.
WITH cutoff AS (
    SELECT now() - make_interval(secs => $1) AS runs, now() - make_interval(secs => $2) AS files,
           (SELECT max(id) FROM rolesync.sync_runs) AS newest
), unapplied AS (
    SELECT status, sync_runs.files, first_event_id, last_event_id,
           finished_at >= cutoff.files OR id = cutoff.newest OR resolution IS NOT DISTINCT FROM 'waiting' AS is_kept
    FROM rolesync.sync_runs, cutoff WHERE status IN ('held', 'dry_run')
), old_runs AS (
    -- Approval, rollback, watch and the metrics all look at the latest run of some kind and status.
    DELETE FROM rolesync.sync_runs USING cutoff
    WHERE finished_at < cutoff.runs AND resolution IS DISTINCT FROM 'waiting'
      AND id NOT IN (SELECT max(id) FROM rolesync.sync_runs GROUP BY kind, status, (resolution = 'rejected') IS TRUE)
), old_plans AS (
    -- A repeated hold shares the plan of the first.
    DELETE FROM rolesync.planned_events
    WHERE id <= (SELECT max(last_event_id) FROM unapplied WHERE NOT is_kept)
      AND NOT EXISTS (SELECT FROM unapplied WHERE is_kept AND planned_events.id BETWEEN first_event_id AND last_event_id)
), old_files AS (
    DELETE FROM rolesync.stored_files
    WHERE sha256 NOT IN (
        SELECT file ->> 'sha256' FROM unapplied, jsonb_array_elements(files) AS file WHERE status = 'held' AND is_kept)
), old_slots AS (
    DELETE FROM rolesync.schedule_slots USING cutoff
    WHERE done AND slot < cutoff.runs AND slot < (SELECT max(slot) FROM rolesync.schedule_slots)
)
DELETE FROM rolesync.outbox USING cutoff WHERE next_attempt_at IS NULL AND created_at < cutoff.runs
