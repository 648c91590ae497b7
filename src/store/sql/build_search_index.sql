DO $$
DECLARE
    home regnamespace := (SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname = 'pg_trgm');
BEGIN
    IF has_schema_privilege(home, 'USAGE') AND to_regclass('rolesync.users_search') IS NULL
        AND EXISTS (SELECT FROM rolesync.users)
    THEN
        EXECUTE format('CREATE INDEX IF NOT EXISTS users_search ON rolesync.users
            USING gin (rolesync.user_search_text(name, email, employee_id, attributes) %s.gin_trgm_ops)', home);
    END IF;
END
$$
