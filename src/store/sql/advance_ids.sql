-- The planner hands out ids, so the sequences must catch up before anyone else inserts.
SELECT setval(counter, highest)
FROM (
    SELECT 'rolesync.users_id_seq'::regclass, last_value + is_called::int, (SELECT max(id) FROM rolesync.users)
    FROM rolesync.users_id_seq
    UNION ALL
    SELECT 'rolesync.roles_id_seq', last_value + is_called::int, (SELECT max(id) FROM rolesync.roles)
    FROM rolesync.roles_id_seq
    UNION ALL
    SELECT 'rolesync.orgs_id_seq', last_value + is_called::int, (SELECT max(id) FROM rolesync.orgs)
    FROM rolesync.orgs_id_seq
) AS counters (counter, upcoming, highest)
WHERE highest >= upcoming
