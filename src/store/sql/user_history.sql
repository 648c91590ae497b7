-- $1 is the user, $2 the event before which the page starts, and $3 its size.
WITH own AS MATERIALIZED (
    SELECT * FROM rolesync.events_of(ARRAY[$1::bigint], NULL)
), marks AS (
    SELECT role_id, id, at, activity FROM own WHERE activity IN ('assigned', 'revoked')
    UNION ALL
    -- An application may have assigned a role without an event.
    SELECT role_id, NULL, NULL, 'held' FROM rolesync.assignments WHERE user_id = $1
), spans AS (
    SELECT role_id, activity, id, at, lag(id) OVER one_role AS previous_id, lead(activity) OVER one_role IS NULL AS is_last
    FROM marks WINDOW one_role AS (PARTITION BY role_id ORDER BY id NULLS LAST)
), held (role_id, from_id, until_id, until) AS (
    SELECT role_id, coalesce(previous_id, (SELECT min(id) FROM own), 0), id, at FROM spans WHERE activity <> 'assigned'
    UNION ALL
    SELECT role_id, id, NULL, NULL FROM spans WHERE activity = 'assigned' AND is_last
)
SELECT * FROM (
    SELECT * FROM own
    UNION
    SELECT change.* FROM held, LATERAL (
        SELECT * FROM rolesync.audit_events
        WHERE subject = 'role' AND role_id = held.role_id AND id > from_id
          -- A role's deletion may be written together with its revocations, and after them.
          AND (until_id IS NULL OR id < until_id OR at = until)
        OFFSET 0) AS change
) AS events
WHERE $2::bigint IS NULL OR id < $2
ORDER BY id DESC
LIMIT $3
