-- $1 are words of the name.
SELECT id, name, description, source, active, org_id,
       (SELECT count(*) FROM rolesync.assignments WHERE role_id = id) AS holder_count
FROM rolesync.roles
WHERE {words}
  AND ($2::text IS NULL OR source = $2)
  AND ($3::bigint IS NULL OR org_id = $3)
  AND ($4::text IS NULL OR (user_scope_kind = 'group' AND rolesync.fold(user_scope_value) = rolesync.fold($4)))
  AND NOT ($5 AND source = 'csv')
  AND ($6::text IS NULL OR rolesync.fold(name) COLLATE "C" > rolesync.fold($6))
ORDER BY rolesync.fold(name) COLLATE "C"
LIMIT $7
