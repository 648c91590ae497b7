-- $1 is part of the name, and $8 its sieve.
SELECT id, name, description, source, active, org_id,
       (SELECT count(*) FROM rolesync.assignments WHERE role_id = id) AS holder_count
FROM rolesync.roles
WHERE ($1::text IS NULL OR CASE WHEN lower(name COLLATE "C") ~ $8 THEN strpos(rolesync.fold(name), rolesync.fold($1)) > 0 END)
  AND ($2::text IS NULL OR source = $2)
  AND ($3::bigint IS NULL OR org_id = $3)
  AND ($4::text IS NULL OR (user_scope_kind = 'group' AND rolesync.fold(user_scope_value) = rolesync.fold($4)))
  AND NOT ($5 AND source = 'csv')
  AND ($6::text IS NULL OR rolesync.fold(name) COLLATE "C" > rolesync.fold($6))
ORDER BY rolesync.fold(name) COLLATE "C"
LIMIT $7
