-- Like the other large indexes, this one is built after the first load, which is quicker.
DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM rolesync.users) THEN
        DROP INDEX IF EXISTS rolesync.audit_events_at;
    END IF;
END
$$;
