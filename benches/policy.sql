-- Times the row-level policy of docs/access.md on 200,000 rows, for a user with one role and one with 50,
-- beside plain filters that keep the same rows. Needs a superuser and a migrated database, and leaves nothing behind.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 0;

CREATE TABLE bench_courses AS
SELECT id, 'Shelf ' || id % 1000 AS catalog, md5(id::text) AS title FROM generate_series(1, 200000) AS id;
ANALYZE bench_courses;
CREATE ROLE bench_reader;
GRANT USAGE ON SCHEMA rolesync TO bench_reader;
GRANT SELECT ON bench_courses TO bench_reader;
ALTER TABLE bench_courses ENABLE ROW LEVEL SECURITY;
CREATE POLICY by_role ON bench_courses FOR SELECT
    USING (rolesync.in_catalogs(catalog, (SELECT rolesync.allowed_catalogs(current_setting('app.email', true), 'read', 'course'))));

INSERT INTO rolesync.users (email, name) VALUES ('1@bench.example', '1'), ('50@bench.example', '50');
INSERT INTO rolesync.roles (name, permissions, catalogs)
SELECT 'Bench ' || n, '{"course": ["read"]}', jsonb_build_object('Shelf ' || n, '["read"]'::jsonb, 'Shelf ' || 500 + n, '["read"]'::jsonb)
FROM generate_series(1, 50) AS n;
INSERT INTO rolesync.assignments (user_id, role_id)
SELECT users.id, roles.id
FROM unnest('{1,50}'::int[]) AS held, generate_series(1, held) AS n, rolesync.users, rolesync.roles
WHERE rolesync.fold(email) COLLATE "C" = held || '@bench.example' AND rolesync.fold(roles.name) COLLATE "C" = 'bench ' || n;

CREATE FUNCTION pg_temp.time(reader text, filter text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    began timestamptz;
    best interval;
    kept bigint;
BEGIN
    PERFORM set_config('role', reader, true);
    FOR round IN 1..15 LOOP
        began := clock_timestamp();
        EXECUTE 'SELECT count(*) FROM bench_courses WHERE ' || filter INTO kept;
        best := least(best, clock_timestamp() - began);
    END LOOP;
    PERFORM set_config('role', 'none', true);
    RETURN format('%s ms (%s rows)', round(1000 * extract(epoch FROM best)), kept);
END
$$;

SELECT format('%s role(s), best of 15: policy %s, plain filter %s, plain filter that ignores case %s', held,
              pg_temp.time('bench_reader', format('%L IS NOT NULL', set_config('app.email', held || '@bench.example', true))),
              pg_temp.time('none', format('catalog = ANY(%L)', names)),
              pg_temp.time('none', format('rolesync.fold(catalog) = ANY(%L)', lower(names))))
FROM unnest('{1,50}'::int[]) AS held, LATERAL (
    SELECT array_agg('Shelf ' || n + shift)::text FROM generate_series(1, held) AS n, unnest('{0,500}'::int[]) AS shift
) AS theirs (names);
ROLLBACK;
