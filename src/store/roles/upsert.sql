-- $1 is a JSON array of rows. An existing role keeps its source, and its revisions are the trigger's.
INSERT INTO rolesync.roles (
    id, name, description, source, source_file, active, permissions, catalogs, folders, user_scope_kind,
    user_scope_attribute, user_scope_value, scope_revision, customer_id, org_id, feed_org_id, shared_title, assign_to)
SELECT id, name, description, source, source_file, active, permissions, catalogs, folders, user_scope_kind,
       user_scope_attribute, user_scope_value, scope_revision, customer_id, org_id, feed_org_id, shared_title, assign_to
FROM jsonb_populate_recordset(NULL::rolesync.roles, $1)
ON CONFLICT (id) DO UPDATE
SET name = excluded.name, description = excluded.description, source_file = excluded.source_file,
    active = excluded.active, permissions = excluded.permissions, catalogs = excluded.catalogs,
    folders = excluded.folders, user_scope_kind = excluded.user_scope_kind,
    user_scope_attribute = excluded.user_scope_attribute, user_scope_value = excluded.user_scope_value,
    org_id = excluded.org_id, feed_org_id = excluded.feed_org_id, shared_title = excluded.shared_title,
    assign_to = excluded.assign_to
