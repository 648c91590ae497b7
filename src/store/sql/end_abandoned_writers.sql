-- Whatever else rolesync does under the write lock, or to a run's row, takes well under a second.
DO $$
BEGIN
    PERFORM pg_terminate_backend(pid) FROM pg_stat_activity AS activity
    WHERE datname = current_database() AND usename = session_user AND application_name = 'rolesync'
      AND pid <> pg_backend_pid() AND xact_start < clock_timestamp() - interval '1 second'
      AND EXISTS (
          SELECT FROM pg_locks
          WHERE pid = activity.pid AND granted AND (
              (locktype, classid, objid, objsubid, mode) = ('advisory', 1919904869, 2, 2, 'ExclusiveLock')
              OR (relation, mode) = ('rolesync.sync_runs'::regclass, 'RowExclusiveLock')));
EXCEPTION WHEN insufficient_privilege THEN
    -- The next run then fails on its lock timeout, and says so.
    NULL;
END
$$;
