DO $$
BEGIN
    SET LOCAL maintenance_work_mem = '128MB';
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
