-- The start of a query. `affected` has a row for each person whom one kind of change reaches through one role.
-- $1 and $2 are the run's first and last event.
WITH changes AS (
    SELECT subject, activity, user_id, user_email, role_id, role_name FROM rolesync.{table}
    WHERE id BETWEEN $1 AND $2 AND (subject, activity) IN (
        ('assignment', 'assigned'), ('assignment', 'revoked'), ('user', 'deactivated'), ('user', 'reactivated'),
        ('role', 'updated'))
), holders AS (
    SELECT subject, activity, held.user_id, held.role_id
    FROM changes JOIN rolesync.assignments AS held USING (user_id) WHERE activity = 'reactivated'
    UNION ALL
    SELECT subject, activity, held.user_id, held.role_id
    FROM changes JOIN rolesync.assignments AS held USING (role_id) JOIN rolesync.users ON users.id = held.user_id
    WHERE subject = 'role' AND users.active
      AND NOT EXISTS (SELECT FROM changes WHERE changes.user_id = users.id AND activity = 'deactivated')
), affected AS (
    SELECT subject, activity, role_id, role_name, user_id, user_email FROM changes
    WHERE subject = 'assignment' OR activity = 'deactivated'
    UNION ALL
    SELECT subject, activity, role_id, roles.name, user_id, email
    FROM holders JOIN rolesync.users ON users.id = user_id JOIN rolesync.roles ON roles.id = role_id
    WHERE NOT EXISTS (
        SELECT FROM changes WHERE (changes.user_id, changes.role_id) = (holders.user_id, holders.role_id))
)
