-- What a role allows, for those who are within their dates.

-- May this person do the action on the entity, and why? Each of their roles answers alone.
-- It runs as the owner, so a caller needs no right to the tables.
CREATE OR REPLACE FUNCTION rolesync.decide(
    email text, action text, entity text,
    catalog text DEFAULT NULL, target_email text DEFAULT NULL, folder text DEFAULT NULL, role text DEFAULT NULL,
    OUT allowed boolean, OUT role_id bigint, OUT role_name text, OUT reason text)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    asked rolesync.entities;
    asker rolesync.users;
    target rolesync.users;
    held record;
    level jsonb;
    scope text;
    grounds text;
    obstacle text;
    refusals text[] := '{}';
BEGIN
    action := rolesync.fold(action);
    IF action IS NULL OR action NOT IN ('read', 'create', 'edit', 'delete', 'enroll', 'report') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an action', action),
            HINT = 'Use read, create, edit, delete, enroll or report.';
    END IF;
    SELECT * INTO asked FROM rolesync.entities AS known WHERE known.name = rolesync.fold(entity);
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an entity', entity),
            HINT = 'The table rolesync.entities lists them.';
    END IF;
    entity := asked.name;
    allowed := false;

    SELECT * INTO asker FROM rolesync.users AS known
    WHERE rolesync.fold(known.email) COLLATE "C" = rolesync.fold(email);
    IF asker.active IS NOT true THEN
        reason := format(CASE WHEN FOUND THEN '%s is deactivated.' ELSE '%s is not a known user.' END, email);
        RETURN;
    END IF;
    IF coalesce(asker.start_date, asker.end_date) IS NOT NULL
        AND NOT rolesync.is_within(asker.start_date, asker.end_date, rolesync.today())
    THEN
        reason := format('Today is outside the start and end dates of %s.', email);
        RETURN;
    END IF;
    IF asked.has_user_scope AND target_email IS NOT NULL THEN
        SELECT * INTO target FROM rolesync.users AS known
        WHERE rolesync.fold(known.email) COLLATE "C" = rolesync.fold(target_email);
        IF NOT FOUND THEN
            reason := format('The target %s is not a known user.', target_email);
            RETURN;
        END IF;
    END IF;

    FOR held IN
        SELECT own.id, own.name, own.active, own.catalogs, own.folders,
               own.user_scope_kind, own.user_scope_attribute, own.user_scope_value,
               permission.action IS NOT NULL AS is_granted, permission.implied_by
        FROM rolesync.assignments AS assignment
        JOIN rolesync.roles AS own ON own.id = assignment.role_id
        LEFT JOIN LATERAL rolesync.permissions_from(own.permissions) AS permission
            ON permission.entity = entity AND permission.action = action
        WHERE assignment.user_id = asker.id AND coalesce(assignment.valid_until > statement_timestamp(), true)
          AND (role IS NULL OR rolesync.fold(own.name) = rolesync.fold(role))
        ORDER BY permission.implied_by NULLS FIRST, own.id
    LOOP
        IF NOT held.active OR NOT held.is_granted THEN
            refusals := refusals || CASE WHEN held.active
                THEN format('Role "%s" does not grant %s on %s.', held.name, action, entity)
                ELSE format('Role "%s" is inactive.', held.name) END;
            CONTINUE;
        END IF;
        grounds := format('Role "%s" grants %s on %s (%s)', held.name, action, entity,
                          coalesce('implied by ' || held.implied_by, 'explicit'));
        obstacle := NULL;

        IF asked.is_learning_object OR (asked.has_catalog_scope AND catalog IS NOT NULL) THEN
            IF held.catalogs = '"all"' THEN
                grounds := grounds || ' in all catalogs';
            ELSIF catalog IS NULL THEN
                obstacle := 'its catalog scope is not FULL and no catalog was named';
            ELSE
                SELECT entry.value INTO level FROM jsonb_each(held.catalogs) AS entry
                WHERE rolesync.fold(entry.key) = rolesync.fold(catalog);
                scope := CASE
                    WHEN level ?& '{create,edit,delete,enroll,report}' THEN 'FULL'
                    WHEN level ?& '{enroll,report}' THEN 'ENROLL+REPORT'
                    WHEN level ? 'enroll' THEN 'ENROLL'
                    WHEN level ? 'report' THEN 'REPORT'
                    ELSE 'READ' END;
                IF level IS NULL THEN
                    obstacle := format('the catalog "%s" is outside its catalog scope', catalog);
                ELSIF asked.is_learning_object AND NOT level ? action THEN
                    obstacle := format('its level in the catalog "%s" is only %s', catalog, scope);
                ELSE
                    grounds := grounds || format(' in the catalog "%s" (level %s)', catalog, scope);
                END IF;
            END IF;
        END IF;

        IF obstacle IS NULL AND held.folders <> '"all"'
            AND (entity = 'content_library' OR (asked.is_learning_object AND folder IS NOT NULL))
        THEN
            IF folder IS NULL THEN
                obstacle := 'it is limited to some folders and no folder was named';
            ELSIF EXISTS (SELECT FROM jsonb_array_elements_text(held.folders) AS listed (name)
                          WHERE rolesync.fold(listed.name) = rolesync.fold(folder)) THEN
                grounds := grounds || format(' in the folder "%s"', folder);
            ELSE
                obstacle := format('the folder "%s" is not one of its folders', folder);
            END IF;
        END IF;

        IF obstacle IS NULL AND target.id IS NOT NULL THEN
            scope := coalesce(rolesync.describe_user_scope(
                held.user_scope_kind, held.user_scope_attribute, held.user_scope_value), 'nobody');
            IF rolesync.is_in_scope(target, held.user_scope_kind, held.user_scope_attribute, held.user_scope_value) THEN
                grounds := grounds || format(', and %s is in its user scope (%s)', target.email, scope);
            ELSE
                obstacle := format('%s is %soutside its user scope (%s)', target.email,
                                   CASE WHEN NOT target.active THEN 'deactivated and so ' END, scope);
            END IF;
        END IF;

        IF obstacle IS NULL THEN
            allowed := true;
            role_id := held.id;
            role_name := held.name;
            reason := grounds || '.';
            RETURN;
        END IF;
        refusals := refusals || format('%s, but %s.', grounds, obstacle);
    END LOOP;

    reason := CASE
        WHEN refusals <> '{}' THEN array_to_string(refusals, ' ')
        WHEN role IS NULL THEN format('%s holds no role.', asker.email)
        ELSE format('%s does not hold the role "%s".', asker.email, role) END;
END
$$;

-- One row for each active user, active role, entity and action. `catalogs` is "all" or the names in
-- which the action holds; a learning-object action that no catalog's level allows has no row.
CREATE OR REPLACE VIEW rolesync.effective_permissions AS
SELECT holder.id AS user_id, holder.email, own.id AS role_id, own.name AS role_name,
       permission.entity, permission.action, permission.implied_by, reach.catalogs,
       CASE WHEN known.has_user_scope
           THEN rolesync.describe_user_scope(own.user_scope_kind, own.user_scope_attribute, own.user_scope_value)
           ELSE 'FULL' END AS user_scope,
       own.folders
FROM rolesync.users AS holder
JOIN rolesync.assignments AS assignment ON assignment.user_id = holder.id
JOIN rolesync.roles AS own ON own.id = assignment.role_id
CROSS JOIN LATERAL rolesync.permissions_from(own.permissions) AS permission
JOIN rolesync.entities AS known ON known.name = permission.entity
CROSS JOIN LATERAL (
    SELECT CASE WHEN own.catalogs = '"all"' OR NOT known.has_catalog_scope THEN '"all"' ELSE (
        SELECT coalesce(jsonb_agg(entry.key ORDER BY entry.key), '[]') FROM jsonb_each(own.catalogs) AS entry
        WHERE NOT known.is_learning_object OR entry.value ? permission.action) END AS catalogs) AS reach
WHERE holder.active AND rolesync.is_within(holder.start_date, holder.end_date, (SELECT rolesync.today()))
  AND coalesce(assignment.valid_until > statement_timestamp(), true)
  AND own.active AND NOT (known.is_learning_object AND reach.catalogs = '[]');
