-- `who` works out what each role grants once for the role, and not once for each of its holders.

-- Everyone who may, in email order. The role is the one that decide names, and role_names has all that would do.
CREATE OR REPLACE FUNCTION rolesync.who(
    action text, entity text, catalog text DEFAULT NULL, target_email text DEFAULT NULL, folder text DEFAULT NULL,
    after_email text DEFAULT NULL, max_rows bigint DEFAULT NULL)
RETURNS TABLE (user_id bigint, email text, name text, role_id bigint, role_name text, role_names text[])
LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
#variable_conflict use_column
DECLARE
    verb CONSTANT text := rolesync.fold(action);
    asked CONSTANT rolesync.entities := rolesync.asked_entity(verb, entity);
    today CONSTANT date := rolesync.today();
    target rolesync.users;
    allowing bigint[];
    -- For the id of each allowing role, its place in the order in which decide tries them.
    ranks jsonb;
BEGIN
    IF asked.has_user_scope AND target_email IS NOT NULL THEN
        SELECT * INTO target FROM rolesync.users WHERE rolesync.fold(email) COLLATE "C" = rolesync.fold(target_email);
        IF NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    -- Many roles share a user scope, which is looked at once for them all.
    SELECT array_agg(id), jsonb_object_agg(id, rank) INTO allowing, ranks FROM (
        SELECT id, row_number() OVER (ORDER BY implied_by NULLS FIRST, id) AS rank FROM (
            SELECT unnest(array_agg(own.id)) AS id, unnest(array_agg(permission.implied_by)) AS implied_by
            FROM rolesync.roles AS own
            JOIN rolesync.permissions_from(own.permissions) AS permission
                ON permission.entity = asked.name AND permission.action = verb
            WHERE own.active AND (rolesync.reach(own.catalogs, own.folders, asked, verb, catalog, folder)).obstacle IS NULL
            GROUP BY user_scope_kind, user_scope_attribute, user_scope_value
            -- The count keeps the planner from moving this in front of the grouping.
            HAVING count(*) = 0 OR target.id IS NULL
                OR rolesync.is_in_scope(target, user_scope_kind, user_scope_attribute, user_scope_value)) AS scoped) AS ranked;

    -- Planned anew each time: the holders of a few roles are sorted, and those of many are met in order.
    RETURN QUERY EXECUTE $query$
        SELECT holder.id, holder.email, holder.name, held.ids[1], held.names[1], held.names
        FROM (
            SELECT id, email, name, rolesync.fold(email) COLLATE "C" AS key FROM rolesync.users
            WHERE rolesync.is_present(users, $2) AND ($3 IS NULL OR rolesync.fold(email) COLLATE "C" > rolesync.fold($3))
              AND EXISTS (
                  SELECT FROM rolesync.assignments
                  WHERE user_id = users.id AND role_id = ANY($1) AND rolesync.is_unexpired(valid_until))
            ORDER BY key LIMIT $4
        ) AS holder, LATERAL (
            SELECT array_agg(id) AS ids, array_agg(name) AS names FROM (
                SELECT role_id AS id, (SELECT name FROM rolesync.roles WHERE id = role_id)
                FROM rolesync.assignments
                WHERE user_id = holder.id AND $5 ? role_id::text AND rolesync.is_unexpired(valid_until)
                ORDER BY ($5 -> role_id::text)::bigint) AS in_order
        ) AS held
        ORDER BY key
    $query$ USING allowing, today, after_email, max_rows, ranks;
END
$$;
