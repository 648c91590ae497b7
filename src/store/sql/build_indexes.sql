DO $$
BEGIN
    SET LOCAL maintenance_work_mem = '128MB';
    IF to_regclass('rolesync.users_manager') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS users_manager ON rolesync.users ((rolesync.fold(manager_email) COLLATE "C"));
    END IF;
    IF to_regclass('rolesync.users_dated') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS users_dated ON rolesync.users (inactive_because, active, end_date, start_date)
            WHERE start_date IS NOT NULL OR end_date IS NOT NULL OR inactive_because = 'withheld';
    END IF;
    IF to_regclass('rolesync.assignments_role') IS NULL AND EXISTS (SELECT FROM rolesync.assignments) THEN
        CREATE INDEX IF NOT EXISTS assignments_role ON rolesync.assignments (role_id);
    END IF;
    IF to_regclass('rolesync.audit_events_at') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS audit_events_at ON rolesync.audit_events USING brin (at);
    END IF;
    -- One column each, which is the quickest to build. A history is short enough to sort.
    IF to_regclass('rolesync.audit_events_user') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS audit_events_user ON rolesync.audit_events (user_id);
    END IF;
    IF to_regclass('rolesync.audit_events_role') IS NULL AND EXISTS (SELECT FROM rolesync.assignments) THEN
        CREATE INDEX IF NOT EXISTS audit_events_role ON rolesync.audit_events (role_id) WHERE role_id IS NOT NULL;
    END IF;
END
$$
