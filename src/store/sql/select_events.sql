-- By ids, so that a filter follows a role or a person through their renames.
WITH chosen_roles AS (SELECT rolesync.roles_known_as($5)), chosen_users AS (SELECT rolesync.users_known_as($6))
SELECT id, at, actor, run_id, source, subject, activity, user_id, user_email, role_id, role_name, object,
       before, after
FROM rolesync.{events}
WHERE ($1::bigint IS NULL OR id >= $1) AND ($2::bigint IS NULL OR id <= $2)
  AND ($3::timestamptz IS NULL OR at >= $3) AND ($4::timestamptz IS NULL OR at < $4)
  AND ($5::text IS NULL OR role_id = ANY((TABLE chosen_roles)::bigint[]))
  AND ($6::text IS NULL OR user_id = ANY((TABLE chosen_users)::bigint[]))
ORDER BY id
LIMIT $7
