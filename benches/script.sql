-- The alternative to rolesync: COPY the files into scratch tables and merge the difference, with
-- foreign keys and a log row for each change, in one transaction. It checks nothing, and its log
-- has no before and after. Run it with psql from the root of a drop folder of company.py.
BEGIN;
SET LOCAL client_min_messages = error;
SET LOCAL work_mem = '256MB';
SET LOCAL temp_buffers = '512MB';
CREATE SCHEMA IF NOT EXISTS script;
SET LOCAL search_path = script;

CREATE TABLE IF NOT EXISTS people (
    id bigserial PRIMARY KEY,
    email text COLLATE "C" UNIQUE NOT NULL,
    name text NOT NULL,
    boss text COLLATE "C",
    profile text,
    department text,
    location text,
    employed boolean NOT NULL DEFAULT true,
    imported boolean NOT NULL DEFAULT true);
CREATE INDEX IF NOT EXISTS people_boss ON people (boss);
CREATE TABLE IF NOT EXISTS roles (
    id bigserial PRIMARY KEY,
    name text COLLATE "C" UNIQUE NOT NULL,
    cells jsonb NOT NULL,
    imported boolean NOT NULL DEFAULT true);
CREATE TABLE IF NOT EXISTS grants (
    person bigint NOT NULL REFERENCES people,
    role bigint NOT NULL REFERENCES roles ON DELETE CASCADE,
    imported boolean NOT NULL DEFAULT true,
    PRIMARY KEY (person, role));
CREATE INDEX IF NOT EXISTS grants_role ON grants (role);
CREATE TABLE IF NOT EXISTS log (
    id bigserial PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT now(),
    what text NOT NULL,
    person bigint,
    role bigint);

CREATE TEMP TABLE user_file AS SELECT name, email, boss, profile, department, location FROM people LIMIT 0;
CREATE TEMP TABLE grant_file (email text COLLATE "C", role_name text COLLATE "C");
CREATE TEMP TABLE role_file (
    name text COLLATE "C", plan text, announcement text, badge text, billing text, branding text, library text,
    gamification text, template text, setting text, skill text, users text, catalog text, report text, tag text,
    course text, program text, certification text, job_aid text, catalog_scope text, user_scope text, description text);
\copy user_file FROM 'import/user/internal/user.csv' (FORMAT csv, HEADER)
\copy role_file FROM 'import/user/internal/user_role/role.csv' (FORMAT csv, HEADER)
\copy grant_file FROM 'import/user/internal/user_role/user_role.csv' (FORMAT csv, HEADER)
ANALYZE user_file, role_file, grant_file;

-- One full join finds joiners, movers and leavers.
WITH differing AS (
    SELECT old.id, new.*
    FROM people AS old FULL JOIN user_file AS new ON new.email = old.email
    WHERE CASE WHEN new.email IS NULL THEN old.employed AND old.imported
        ELSE (old.name, old.boss, old.profile, old.department, old.location, old.employed)
            IS DISTINCT FROM (new.name, new.boss, new.profile, new.department, new.location, true) END
), joined AS (
    INSERT INTO people (name, email, boss, profile, department, location)
    SELECT name, email, boss, profile, department, location FROM differing WHERE id IS NULL
    RETURNING 'joined' AS what, id
), moved AS (
    UPDATE people SET (name, boss, profile, department, location, employed)
        = (new.name, new.boss, new.profile, new.department, new.location, true)
    FROM differing AS new WHERE people.id = new.id AND new.email IS NOT NULL
    RETURNING 'moved' AS what, people.id
), departed AS (
    UPDATE people SET employed = false FROM differing AS new WHERE people.id = new.id AND new.email IS NULL
    RETURNING 'left' AS what, people.id
)
INSERT INTO log (what, person) TABLE joined UNION ALL TABLE moved UNION ALL TABLE departed;

WITH dropped AS (
    DELETE FROM roles WHERE imported AND name NOT IN (SELECT name FROM role_file)
    RETURNING 'role dropped' AS what, id
), stored AS (
    INSERT INTO roles (name, cells) SELECT name, to_jsonb(role_file) FROM role_file
    EXCEPT SELECT name, cells FROM roles
    ON CONFLICT (name) DO UPDATE SET cells = excluded.cells WHERE roles.imported
    RETURNING 'role stored' AS what, id
)
INSERT INTO log (what, role) TABLE dropped UNION ALL TABLE stored;

WITH differing AS (
    SELECT person, role, old.person IS NULL AS is_new
    FROM grants AS old FULL JOIN (
        SELECT people.id AS person, roles.id AS role
        FROM grant_file JOIN people USING (email) JOIN roles ON roles.name = role_name
    ) AS new USING (person, role)
    WHERE old.person IS NULL OR (new.person IS NULL AND old.imported)
), taken AS (
    DELETE FROM grants USING differing
    WHERE NOT is_new AND (grants.person, grants.role) = (differing.person, differing.role)
    RETURNING 'taken' AS what, grants.person, grants.role
), given AS (
    INSERT INTO grants (person, role) SELECT person, role FROM differing WHERE is_new
    RETURNING 'given' AS what, person, role
)
INSERT INTO log (what, person, role) TABLE taken UNION ALL TABLE given;
COMMIT;
