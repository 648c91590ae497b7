-- What a role allows. Each rule is one function, and every way to ask is put together from them:
-- decide and can, effective_permissions, allowed_catalogs, allowed_users and who.
--
-- The planner inlines the SQL functions, unless an argument that is used twice is a subquery.
-- Those for applications run as the owner, so a caller needs no right to the tables.

-- Whether a person has access on this day: what `active` is, or will be once it has caught up with their dates.
CREATE FUNCTION rolesync.is_present(person rolesync.users, day date) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN person.start_date IS NULL AND person.end_date IS NULL THEN person.active
    WHEN person.start_date > person.end_date THEN false
    WHEN person.active OR (person.inactive_because = 'withheld' AND person.suspension IS NULL)
        THEN daterange(person.start_date, person.end_date, '[]') @> day
    ELSE false
END;

CREATE FUNCTION rolesync.is_unexpired(valid_until timestamptz) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(valid_until > statement_timestamp(), true);

-- Whether a role's level in one of its catalogs lets the action through.
CREATE FUNCTION rolesync.level_allows(level jsonb, asked rolesync.entities, action text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN NOT asked.is_learning_object OR level ? action;

-- The entity of a question. An unknown action or entity is an error.
CREATE FUNCTION rolesync.asked_entity(action text, entity text) RETURNS rolesync.entities
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    asked rolesync.entities;
BEGIN
    IF action IS NULL OR action NOT IN ('read', 'create', 'edit', 'delete', 'enroll', 'report') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an action', action),
            HINT = 'Use read, create, edit, delete, enroll or report.';
    END IF;
    SELECT * INTO asked FROM rolesync.entities WHERE name = rolesync.fold(entity);
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an entity', entity),
            HINT = 'The table rolesync.entities lists them.';
    END IF;
    RETURN asked;
END
$$;

-- Whether a role's catalogs and folders let a granted action through. They do if there is no obstacle.
CREATE FUNCTION rolesync.reach(
    catalogs jsonb, folders jsonb, asked rolesync.entities, action text, catalog text, folder text,
    OUT grounds text, OUT obstacle text)
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    level jsonb;
    level_name text;
BEGIN
    grounds := '';
    IF asked.is_learning_object OR (asked.has_catalog_scope AND catalog IS NOT NULL) THEN
        IF catalogs = '"all"' THEN
            grounds := ' in all catalogs';
        ELSIF catalog IS NULL THEN
            obstacle := 'its catalog scope is not FULL and no catalog was named';
        ELSE
            SELECT entry.value INTO level FROM jsonb_each(catalogs) AS entry
            WHERE rolesync.fold(entry.key) = rolesync.fold(catalog);
            level_name := CASE
                WHEN level ?& '{create,edit,delete,enroll,report}' THEN 'FULL'
                WHEN level ?& '{enroll,report}' THEN 'ENROLL+REPORT'
                WHEN level ? 'enroll' THEN 'ENROLL'
                WHEN level ? 'report' THEN 'REPORT'
                ELSE 'READ' END;
            IF level IS NULL THEN
                obstacle := format('the catalog "%s" is outside its catalog scope', catalog);
            ELSIF rolesync.level_allows(level, asked, action) THEN
                grounds := format(' in the catalog "%s" (level %s)', catalog, level_name);
            ELSE
                obstacle := format('its level in the catalog "%s" is only %s', catalog, level_name);
            END IF;
        END IF;
    END IF;

    IF obstacle IS NULL AND folders <> '"all"'
        AND (asked.name = 'content_library' OR (asked.is_learning_object AND folder IS NOT NULL))
    THEN
        IF folder IS NULL THEN
            obstacle := 'it is limited to some folders and no folder was named';
        ELSIF EXISTS (SELECT FROM jsonb_array_elements_text(folders) AS listed (name)
                      WHERE rolesync.fold(listed.name) = rolesync.fold(folder)) THEN
            grounds := grounds || format(' in the folder "%s"', folder);
        ELSE
            obstacle := format('the folder "%s" is not one of its folders', folder);
        END IF;
    END IF;
END
$$;

-- The present users in any scope but manager_org. `attribute` and `value` come folded. The planner
-- inlines this, so asking about one id reads one row.
CREATE OR REPLACE FUNCTION rolesync.flat_scope_members(kind text, attribute text, value text)
RETURNS TABLE (id bigint)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT member.id
    FROM rolesync.users AS member
    WHERE rolesync.is_present(member, (SELECT rolesync.today())) AND CASE
        WHEN kind = 'all' OR (kind = 'group' AND $3 = 'all learners') THEN true
        WHEN kind = 'group' AND $3 = 'all managers' THEN EXISTS (
            SELECT FROM rolesync.users AS report
            WHERE rolesync.fold(report.manager_email) COLLATE "C" = rolesync.fold(member.email)
              AND rolesync.is_present(report, (SELECT rolesync.today())) AND report.id <> member.id)
        WHEN kind = 'group' THEN
            (member.groups <> '{}' AND EXISTS (
                SELECT FROM unnest(member.groups) AS stated WHERE rolesync.fold(stated) = $3))
            OR EXISTS (
                SELECT FROM rolesync.user_group_members AS membership
                JOIN rolesync.user_groups AS made ON made.id = membership.group_id
                WHERE membership.user_id = member.id AND rolesync.fold(made.name) COLLATE "C" = $3)
        WHEN kind = 'attribute' THEN EXISTS (
            SELECT FROM jsonb_each_text(member.attributes) AS held
            WHERE rolesync.fold(held.key) = $2 AND rolesync.fold(held.value) = $3)
        WHEN kind = 'profile' THEN rolesync.fold(member.profile) = $3
        WHEN kind = 'self_registration' THEN rolesync.fold(member.self_registration) = $3
        WHEN kind = 'ext_registration' THEN rolesync.fold(member.ext_registration) = $3
        WHEN kind = 'manager_direct' THEN
            rolesync.fold(member.manager_email) COLLATE "C" = $3 AND rolesync.fold(member.email) <> $3
        ELSE false
    END
$$;

-- The present users inside a role's user scope. UNION ends a walk that meets a cycle.
CREATE OR REPLACE FUNCTION rolesync.scope_members(role_id bigint) RETURNS TABLE (user_id bigint)
LANGUAGE plpgsql STABLE SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    today CONSTANT date := rolesync.today();
    kind text;
    attribute_key text;
    value_key text;
BEGIN
    SELECT user_scope_kind, rolesync.fold(user_scope_attribute), rolesync.fold(user_scope_value)
    INTO kind, attribute_key, value_key
    FROM rolesync.roles WHERE id = scope_members.role_id;
    IF kind = 'manager_org' THEN
        RETURN QUERY
        WITH RECURSIVE below (id, key, is_present) AS (
            SELECT NULL::bigint, value_key COLLATE "C", false
            UNION
            SELECT report.*
            FROM below, LATERAL (
                SELECT id, rolesync.fold(email) COLLATE "C", rolesync.is_present(users, today) FROM rolesync.users
                WHERE rolesync.fold(manager_email) COLLATE "C" = below.key
                -- Keeps the index lookup: a hash join would scan all users once for each level.
                OFFSET 0) AS report)
        SELECT id FROM below WHERE is_present AND key <> value_key;
    ELSE
        RETURN QUERY SELECT id FROM rolesync.flat_scope_members(kind, attribute_key, value_key);
    END IF;
END
$$;

-- Whether one known user is inside a user scope. For manager_org this walks up, not down.
CREATE OR REPLACE FUNCTION rolesync.is_in_scope(target rolesync.users, kind text, attribute text, value text)
RETURNS boolean LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    attribute_key CONSTANT text := rolesync.fold(attribute);
    value_key CONSTANT text := rolesync.fold(value);
BEGIN
    IF kind = 'all' THEN
        RETURN true;
    ELSIF kind <> 'manager_org' THEN
        RETURN EXISTS (SELECT FROM rolesync.flat_scope_members(kind, attribute_key, value_key) WHERE id = target.id);
    END IF;
    RETURN rolesync.is_present(target, rolesync.today()) AND rolesync.fold(target.email) <> value_key AND EXISTS (
        WITH RECURSIVE above (key) AS (
            SELECT rolesync.fold(target.manager_email) COLLATE "C"
            UNION
            SELECT (SELECT rolesync.fold(manager_email) COLLATE "C" FROM rolesync.users
                    WHERE rolesync.fold(email) COLLATE "C" = above.key)
            FROM above WHERE above.key IS NOT NULL)
        SELECT FROM above WHERE key = value_key);
END
$$;

-- May this person do the action on the entity, and why? Each of their roles answers alone.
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
    reach record;
    scope text;
    grounds text;
    obstacle text;
    refusals text[] := '{}';
BEGIN
    action := rolesync.fold(action);
    asked := rolesync.asked_entity(action, entity);
    entity := asked.name;
    allowed := false;

    SELECT * INTO asker FROM rolesync.users AS known
    WHERE rolesync.fold(known.email) COLLATE "C" = rolesync.fold(email);
    IF rolesync.is_present(asker, rolesync.today()) IS NOT true THEN
        reason := format(CASE
            WHEN NOT FOUND THEN '%s is not a known user.'
            WHEN asker.active THEN 'Today is outside the start and end dates of %s.'
            ELSE '%s is deactivated.' END, email);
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
        WHERE assignment.user_id = asker.id AND rolesync.is_unexpired(assignment.valid_until)
          AND (role IS NULL OR rolesync.fold(own.name) = rolesync.fold(role))
        ORDER BY permission.implied_by NULLS FIRST, own.id
    LOOP
        IF NOT held.active OR NOT held.is_granted THEN
            refusals := refusals || CASE WHEN held.active
                THEN format('Role "%s" does not grant %s on %s.', held.name, action, entity)
                ELSE format('Role "%s" is inactive.', held.name) END;
            CONTINUE;
        END IF;
        reach := rolesync.reach(held.catalogs, held.folders, asked, action, catalog, folder);
        grounds := format('Role "%s" grants %s on %s (%s)%s', held.name, action, entity,
                          coalesce('implied by ' || held.implied_by, 'explicit'), reach.grounds);
        obstacle := reach.obstacle;

        IF obstacle IS NULL AND target.id IS NOT NULL THEN
            scope := coalesce(rolesync.describe_user_scope(
                held.user_scope_kind, held.user_scope_attribute, held.user_scope_value), 'nobody');
            IF rolesync.is_in_scope(target, held.user_scope_kind, held.user_scope_attribute, held.user_scope_value) THEN
                grounds := grounds || format(', and %s is in its user scope (%s)', target.email, scope);
            ELSE
                obstacle := format('%s is %soutside its user scope (%s)', target.email,
                    CASE WHEN NOT rolesync.is_present(target, rolesync.today()) THEN 'deactivated and so ' END, scope);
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

-- One row for each present user, active role, entity and action. `catalogs` is "all" or the names in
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
        WHERE rolesync.level_allows(entry.value, known, permission.action)) END AS catalogs) AS reach
WHERE rolesync.is_present(holder, (SELECT rolesync.today())) AND rolesync.is_unexpired(assignment.valid_until)
  AND own.active AND NOT (known.is_learning_object AND reach.catalogs = '[]');

-- The roles by which a person has the action on the entity, before any scope is looked at.
CREATE FUNCTION rolesync.granting_roles(email text, action text, entity text) RETURNS SETOF rolesync.roles
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT own.*
    FROM rolesync.users AS holder
    JOIN rolesync.assignments AS assignment ON assignment.user_id = holder.id
    JOIN rolesync.roles AS own ON own.id = assignment.role_id
    JOIN rolesync.permissions_from(own.permissions) AS permission ON permission.entity = $3 AND permission.action = $2
    WHERE rolesync.fold(holder.email) COLLATE "C" = rolesync.fold($1)
      AND rolesync.is_present(holder, rolesync.today()) AND rolesync.is_unexpired(assignment.valid_until) AND own.active
$$;

-- For in_catalogs: an object whose keys are folded names, or ALL, which no name folds to.
CREATE FUNCTION rolesync.allowed_catalogs(email text, action text, entity text) RETURNS jsonb
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    verb CONSTANT text := rolesync.fold(action);
    asked CONSTANT rolesync.entities := rolesync.asked_entity(verb, entity);
BEGIN
    RETURN (
        WITH granting AS (
            SELECT id, catalogs, folders, asked.has_catalog_scope AND catalogs <> '"all"' AS is_limited
            FROM rolesync.granting_roles(email, verb, asked.name)
        ), named AS (
            -- Of a role's two spellings of one name, the first counts.
            SELECT DISTINCT ON (id, name) rolesync.fold(entry.key) COLLATE "C" AS name, entry.value AS level
            FROM granting, jsonb_each(CASE WHEN is_limited THEN catalogs END) WITH ORDINALITY AS entry
            ORDER BY id, name, ordinality)
        SELECT CASE
            WHEN EXISTS (
                SELECT FROM granting
                WHERE NOT is_limited AND (rolesync.reach(catalogs, folders, asked, verb, NULL, NULL)).obstacle IS NULL)
            THEN '{"ALL": true}'
            ELSE (SELECT coalesce(jsonb_object_agg(name, true), '{}') FROM named
                  WHERE rolesync.level_allows(level, asked, verb))
        END);
END
$$;

-- This runs for each row of an application's table, so it must be inlined, and uses `allowed` once.
-- The CASE is rolesync.fold, with short cuts around fold_unicode for letters that need no normalising.
CREATE FUNCTION rolesync.in_catalogs(catalog text, allowed jsonb) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(allowed ?| ARRAY['ALL', CASE
    WHEN octet_length(catalog) = length(catalog)
        THEN lower(btrim(catalog, E' \t\r\n') COLLATE "C")
    WHEN catalog COLLATE "C" !~ '[^ -~ß-ÿа-џぁ-ゖァ-ー一-鿿가-힣]'
        THEN lower(btrim(catalog) COLLATE "C")
    WHEN catalog COLLATE "C" !~ '[^ -~ЁА-џ]'
        THEN translate(lower(btrim(catalog) COLLATE "C"), 'АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ', 'абвгдеёжзийклмнопрстуфхцчшщъыьэюя')
    ELSE rolesync.fold(catalog)
END], false);

-- The ids of the users to whom this person may do the action.
CREATE FUNCTION rolesync.reached_users(email text, action text, entity text, catalog text, folder text)
RETURNS SETOF bigint LANGUAGE plpgsql STABLE AS $$
DECLARE
    verb CONSTANT text := rolesync.fold(action);
    asked CONSTANT rolesync.entities := rolesync.asked_entity(verb, entity);
    one_for_each_scope bigint[];
    reaches_all boolean;
BEGIN
    SELECT array_agg(id), bool_or(user_scope_kind = 'all' OR NOT asked.has_user_scope) INTO one_for_each_scope, reaches_all
    FROM (
        SELECT min(id) AS id, user_scope_kind FROM rolesync.granting_roles(email, verb, asked.name)
        WHERE (rolesync.reach(catalogs, folders, asked, verb, catalog, folder)).obstacle IS NULL
        GROUP BY user_scope_kind, user_scope_attribute, user_scope_value) AS scopes;
    IF reaches_all THEN
        RETURN QUERY SELECT id FROM rolesync.users;
    ELSE
        RETURN QUERY SELECT DISTINCT user_id FROM unnest(one_for_each_scope) AS id, rolesync.scope_members(id);
    END IF;
END
$$;

-- In SQL, because PL/pgSQL cannot have both an argument and a result named email.
CREATE FUNCTION rolesync.allowed_users(
    email text, action text, entity text, catalog text DEFAULT NULL, folder text DEFAULT NULL)
RETURNS TABLE (user_id bigint, email text)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    SELECT id, users.email FROM rolesync.reached_users($1, $2, $3, $4, $5) AS reached JOIN rolesync.users ON id = reached
$$;

-- Everyone who may, in email order. The role is the one that decide names, and role_names has all that would do.
CREATE FUNCTION rolesync.who(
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
BEGIN
    IF asked.has_user_scope AND target_email IS NOT NULL THEN
        SELECT * INTO target FROM rolesync.users WHERE rolesync.fold(email) COLLATE "C" = rolesync.fold(target_email);
        IF NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    -- Many roles share a user scope, which is looked at once for them all.
    SELECT array_agg(id) INTO allowing FROM (
        SELECT unnest(array_agg(own.id)) AS id
        FROM rolesync.roles AS own
        JOIN rolesync.permissions_from(own.permissions) AS permission
            ON permission.entity = asked.name AND permission.action = verb
        WHERE own.active AND (rolesync.reach(own.catalogs, own.folders, asked, verb, catalog, folder)).obstacle IS NULL
        GROUP BY user_scope_kind, user_scope_attribute, user_scope_value
        -- The count keeps the planner from moving this in front of the grouping.
        HAVING count(*) = 0 OR target.id IS NULL
            OR rolesync.is_in_scope(target, user_scope_kind, user_scope_attribute, user_scope_value)) AS scoped;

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
            SELECT array_agg(own.id ORDER BY implied_by NULLS FIRST, own.id) AS ids,
                   array_agg(own.name ORDER BY implied_by NULLS FIRST, own.id) AS names
            FROM rolesync.assignments JOIN rolesync.roles AS own ON own.id = role_id
            JOIN rolesync.permissions_from(own.permissions) ON entity = $5 AND action = $6
            -- The sum keeps the planner from probing the index once for each role.
            WHERE user_id = holder.id AND role_id + 0 = ANY($1) AND rolesync.is_unexpired(valid_until)
        ) AS held
        ORDER BY key
    $query$ USING allowing, today, after_email, max_rows, asked.name, verb;
END
$$;
