DO $$
BEGIN
    SET LOCAL maintenance_work_mem = '128MB';
    IF to_regclass('rolesync.users_manager') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS users_manager ON rolesync.users ((rolesync.fold(manager_email) COLLATE "C"));
    END IF;
    -- Without `active`, so that deactivating someone who is absent touches no index.
    IF to_regclass('rolesync.users_dated') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS users_dated ON rolesync.users (end_date, start_date, inactive_because)
            WHERE start_date IS NOT NULL OR end_date IS NOT NULL OR inactive_because = 'withheld';
    END IF;
    IF to_regclass('rolesync.assignments_role') IS NULL AND EXISTS (SELECT FROM rolesync.assignments) THEN
        CREATE INDEX IF NOT EXISTS assignments_role ON rolesync.assignments (role_id);
    END IF;
END
$$
