-- $1 limits the roles to some ids, and $2 to one name.
SELECT roles.id, roles.name, description, source, source_file, active, permissions::text, catalogs::text,
       user_scope_kind, user_scope_attribute, user_scope_value, folders::text, scope_revision,
       roles.customer_id, org_id, orgs.customer_id AS org_customer_id, feed_org_id, shared_title, assign_to
FROM rolesync.roles LEFT JOIN rolesync.orgs ON orgs.id = org_id
WHERE ($1::bigint[] IS NULL OR roles.id = ANY($1))
  AND ($2::text IS NULL OR rolesync.fold(roles.name) COLLATE "C" = rolesync.fold($2))
ORDER BY rolesync.fold(roles.name) COLLATE "C"
