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
  -- Likewise, and an address means whoever has it now, or else whoever has had it.
  AND ($6::text IS NULL OR user_id = ANY(coalesce(
        (SELECT array_agg(id) FROM rolesync.users WHERE rolesync.fold(email) COLLATE "C" = rolesync.fold($6)),
        (SELECT array_agg(id) FROM rolesync.users WHERE employee_id = $6),
        ARRAY(SELECT user_id FROM rolesync.{ledger} WHERE rolesync.fold(user_email) = rolesync.fold($6)))))
ORDER BY id
LIMIT $7
