DO $$
BEGIN
    IF to_regclass('rolesync.users_manager') IS NULL AND EXISTS (SELECT FROM rolesync.users) THEN
        CREATE INDEX IF NOT EXISTS users_manager ON rolesync.users ((rolesync.fold(manager_email) COLLATE "C"));
    END IF;
    IF to_regclass('rolesync.assignments_role') IS NULL AND EXISTS (SELECT FROM rolesync.assignments) THEN
        CREATE INDEX IF NOT EXISTS assignments_role ON rolesync.assignments (role_id);
    END IF;
END
$$
