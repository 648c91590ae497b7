-- $1 is the ids, and $2 a JSON array of the users in the same order.
UPDATE rolesync.users
SET email = new.email, name = new.name, manager_email = new.manager, active = new.active,
    attributes = new.attributes, profile = coalesce(new.profile, ''),
    self_registration = coalesce(new.self_registration, ''), ext_registration = coalesce(new.ext_registration, ''),
    groups = coalesce(new.groups, '{}'), source = new.source, source_file = new.file
FROM ROWS FROM (
    unnest($1::bigint[]),
    jsonb_to_recordset($2) AS (
        email text, name text, manager text, active boolean, attributes jsonb, profile text,
        self_registration text, ext_registration text, groups text[], source text, file text)
) AS new (id)
WHERE users.id = new.id
