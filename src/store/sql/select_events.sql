SELECT id, at, actor, run_id, source, subject, activity, user_id, user_email, role_id, role_name, object,
       before, after
FROM rolesync.{ledger}
WHERE ($1::bigint IS NULL OR id >= $1) AND ($2::bigint IS NULL OR id <= $2)
  AND ($3::timestamptz IS NULL OR at >= $3) AND ($4::timestamptz IS NULL OR at < $4)
  -- By id, so that the filter follows a role through its renames.
  AND ($5::text IS NULL OR role_id = ANY(ARRAY(
        SELECT role_id FROM rolesync.{ledger}
        WHERE subject = 'role' AND (rolesync.fold(role_name) = rolesync.fold($5) OR role_id::text = $5)
        UNION
        SELECT id FROM rolesync.roles WHERE rolesync.fold(name) COLLATE "C" = rolesync.fold($5) OR id::text = $5)))
  AND ($6::text IS NULL OR rolesync.fold(user_email) = rolesync.fold($6))
ORDER BY id
LIMIT $7
