-- For each way to ask: how often it differs from rolesync.can, and whether that both allowed and denied.
WITH asked AS (
    SELECT * FROM (VALUES ('read', 'course'), ('enroll', 'course'), ('edit', 'course'), ('read', 'report'), ('read', 'user'),
                          ('read', 'tag'), ('read', 'content_library'), ('read', 'billing')) AS asked (action, entity)
), people AS (
    SELECT lower(email) AS email FROM rolesync.users UNION ALL VALUES ('nobody@example.com')
), catalogs AS (
    SELECT unnest(ARRAY['Sales', E' sALES\t', 'all', 'Other', '', 'übung', U&'U\0308BUNG', 'ПРОДАЖИ ', NULL]) AS catalog
), places AS (
    SELECT * FROM (VALUES (NULL, NULL), ('sales', NULL), ('Sales', '7'), (NULL, '8')) AS places (catalog, folder)
), answers (way, answer, expected) AS MATERIALIZED (
    SELECT 'in_catalogs', rolesync.in_catalogs(catalog, allowed), rolesync.can(email, action, entity, coalesce(catalog, 'in no scope'))
    FROM people, asked, rolesync.allowed_catalogs(email, action, entity) AS allowed, catalogs
    UNION ALL
    SELECT 'effective_permissions', EXISTS (
               SELECT FROM rolesync.effective_permissions AS it
               WHERE (lower(it.email), it.action, it.entity) = (people.email, asked.action, asked.entity)
                 AND (it.catalogs = '"all"' OR it.catalogs ? 'Sales')),
           rolesync.can(email, action, entity, 'Sales', folder => '7')
    FROM people, asked
    UNION ALL
    SELECT 'allowed_users', target.id = ANY(reached), rolesync.can(people.email, action, entity, catalog, target.email, folder)
    FROM people, asked, places, rolesync.users AS target, LATERAL (
        SELECT ARRAY(SELECT user_id FROM rolesync.allowed_users(people.email, action, entity, catalog, folder)) OFFSET 0
    ) AS it (reached)
    UNION ALL
    SELECT 'who', roles ? email AND roles ->> email IS NOT DISTINCT FROM role_name OR (roles ? email AND NOT allowed), allowed
    FROM asked, places, unnest(ARRAY[NULL, 'p3@example.com', 'p7@example.com', 'nobody@example.com']) AS target, LATERAL (
        SELECT coalesce(jsonb_object_agg(lower(email), role_name), '{}') FROM rolesync.who(action, entity, catalog, target, folder)
    ) AS it (roles), people, rolesync.decide(email, action, entity, catalog, target, folder)
)
SELECT way, count(*) FILTER (WHERE answer IS DISTINCT FROM expected), count(DISTINCT expected) = 2 FROM answers GROUP BY way ORDER BY way
