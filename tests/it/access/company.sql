-- A random company, the same for the same app.seed, with all that an application could write.
CREATE FUNCTION pg_temp.roll(sides int, what text) RETURNS int LANGUAGE sql
RETURN ('x' || left(md5(current_setting('app.seed') || what), 7))::bit(28)::int % sides;
CREATE FUNCTION pg_temp.pick(what text, VARIADIC options text[]) RETURNS text LANGUAGE sql
RETURN options[1 + pg_temp.roll(cardinality(options), what)];

INSERT INTO rolesync.users (
    email, name, active, inactive_because, suspension, start_date, end_date, manager_email, profile, groups, attributes)
SELECT 'P' || n || '@example.com', 'p' || n, state = 'active', nullif(replace(state, 'suspended', 'withheld'), 'active'),
       CASE state WHEN 'suspended' THEN '' END,
       rolesync.today() + pg_temp.pick('start' || n, NULL, NULL, NULL, '-9', '0', '-1', '2')::int,
       rolesync.today() + pg_temp.pick('end' || n, NULL, NULL, NULL, '9', '1', '2', '-1')::int,
       'p' || pg_temp.roll(5, 'manager' || n) || '@example.com', pg_temp.pick('profile' || n, '', 'Lead'),
       pg_temp.pick('groups' || n, '{}', '{Night}')::text[], jsonb_build_object('Site', pg_temp.pick('site' || n, 'Oslo', 'KÖLN'))
FROM generate_series(1, 12) AS n,
     pg_temp.pick('state' || n, 'active', 'active', 'active', 'active', 'active', 'left', 'withheld', 'suspended') AS state;

INSERT INTO rolesync.user_groups (name) VALUES ('night');
INSERT INTO rolesync.user_group_members SELECT made.id, users.id FROM rolesync.user_groups AS made, rolesync.users
WHERE pg_temp.roll(4, 'member' || email) = 0;

INSERT INTO rolesync.roles (name, active, permissions, catalogs, folders, user_scope_kind, user_scope_attribute, user_scope_value)
SELECT 'R' || n, pg_temp.roll(8, 'active' || n) > 0,
       (SELECT coalesce(jsonb_object_agg(entity, pg_temp.pick(entity || 'grant' || n,
                   '["read"]', '["read", "enroll"]', '["read", "create", "edit", "delete"]')::jsonb), '{}')
        FROM unnest('{course,report,user,tag,content_library,catalog}'::text[]) AS entity WHERE pg_temp.roll(2, entity || n) = 0),
       CASE pg_temp.roll(4, 'catalogs' || n) WHEN 0 THEN '"all"' ELSE (
           SELECT coalesce(jsonb_object_agg(catalog, pg_temp.pick(catalog || 'level' || n,
                      '["read"]', '["read", "enroll"]', '["read", "create", "edit", "delete", "enroll", "report"]')::jsonb), '{}')
           FROM unnest('{Sales,ALL,Übung,Продажи}'::text[]) AS catalog WHERE pg_temp.roll(2, catalog || n) = 0) END,
       pg_temp.pick('folders' || n, '"all"', '"all"', '["7"]')::jsonb, scope[1], scope[2], scope[3]
FROM generate_series(1, 10) AS n, string_to_array(pg_temp.pick('scope' || n,
    'all', 'nobody', 'group,,Night', 'group,,All Managers', 'group,,All Learners', 'attribute,site,köln', 'profile,,lead',
    'manager_direct,,p1@example.com', 'manager_org,,p2@example.com'), ',') AS scope;

INSERT INTO rolesync.assignments (user_id, role_id, valid_until)
SELECT users.id, roles.id, now() + pg_temp.pick('until' || email || roles.name, NULL, NULL, '1 day', '-1 second')::interval
FROM rolesync.users, rolesync.roles WHERE pg_temp.roll(4, email || roles.name) = 0;
