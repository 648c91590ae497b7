-- $1 is how long runs are kept and $2 how long files and plans are, in seconds.
WITH cutoff AS (
    SELECT now() - make_interval(secs => $1) AS runs, now() - make_interval(secs => $2) AS files,
           (SELECT max(id) FROM rolesync.sync_runs) AS newest
), old_runs AS (
    -- Approval, rollback, watch and the metrics all look at the latest run of some kind and status.
    DELETE FROM rolesync.sync_runs USING cutoff
    WHERE finished_at < cutoff.runs AND id NOT IN (SELECT max(id) FROM rolesync.sync_runs GROUP BY kind, status)
), old_plans AS (
    DELETE FROM rolesync.planned_events
    WHERE id <= (
        SELECT max(last_event_id) FROM rolesync.sync_runs, cutoff
        WHERE status IN ('held', 'dry_run') AND finished_at < cutoff.files AND id < cutoff.newest)
), old_files AS (
    DELETE FROM rolesync.stored_files
    WHERE sha256 NOT IN (
        SELECT file ->> 'sha256' FROM rolesync.sync_runs, cutoff, jsonb_array_elements(sync_runs.files) AS file
        WHERE status = 'held' AND (finished_at >= cutoff.files OR id = cutoff.newest))
), old_slots AS (
    DELETE FROM rolesync.schedule_slots USING cutoff
    WHERE done AND slot < cutoff.runs AND slot < (SELECT max(slot) FROM rolesync.schedule_slots)
)
DELETE FROM rolesync.outbox USING cutoff WHERE next_attempt_at IS NULL AND created_at < cutoff.runs
