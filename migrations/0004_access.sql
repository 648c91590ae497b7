-- What a role allows. The rules live here and nowhere else: the command line and the HTTP API call
-- rolesync.decide.

CREATE TABLE rolesync.entities (
    name text PRIMARY KEY,
    is_learning_object boolean NOT NULL,
    -- Whether a named catalog, or a named target user, must be in the role's scope.
    has_catalog_scope boolean NOT NULL,
    has_user_scope boolean NOT NULL
);
INSERT INTO rolesync.entities
SELECT name, is_learning_object,
       is_learning_object OR name IN ('catalog', 'report', 'tag', 'learning_plan'),
       is_learning_object OR name IN ('report', 'user', 'learning_plan')
FROM unnest(ARRAY[
         'learning_plan', 'account_summary_report', 'announcement', 'badge', 'billing', 'branding',
         'content_library', 'gamification', 'email_template', 'lti_integration', 'setting', 'skill',
         'user', 'user_group', 'advanced_user', 'catalog', 'report', 'tag', 'course',
         'learning_program', 'certification', 'job_aid']) AS name,
     LATERAL (SELECT name IN ('course', 'learning_program', 'certification', 'job_aid')) AS kind (is_learning_object);

-- A role may do `action` on `entity` if it explicitly holds all `needs_actions` on `needs_entity`.
-- Only explicit grants are looked at, so implications do not chain.
CREATE TABLE rolesync.grant_rules (
    entity text NOT NULL REFERENCES rolesync.entities,
    action text NOT NULL,
    needs_entity text NOT NULL REFERENCES rolesync.entities,
    needs_actions text[] NOT NULL,
    -- NULL for the rule that an explicit grant allows itself.
    implied_by text,
    PRIMARY KEY (entity, action, needs_entity, needs_actions)
);

INSERT INTO rolesync.grant_rules
SELECT name, action, name, ARRAY[action], NULL
FROM rolesync.entities, unnest(ARRAY['read', 'create', 'edit', 'delete', 'enroll', 'report']) AS action;

WITH learning (objects) AS (SELECT array_agg(name) FROM rolesync.entities WHERE is_learning_object)
INSERT INTO rolesync.grant_rules
SELECT entity, action, needs_entity, rule.needs_actions,
       -- Any grant includes read, so needing read means needing anything.
       CASE rule.needs_actions
           WHEN '{read}' THEN 'any permission'
           WHEN '{create,edit,delete}' THEN 'create, edit and delete'
           ELSE rule.needs_actions[1]
       END || ' on ' || needs_entity
FROM learning,
     LATERAL (VALUES
         ('{create,edit,delete}'::text[], '{user}'::text[], '{read,create,edit,delete}'::text[], '{user_group}'::text[]),
         ('{enroll}', objects, '{read}', '{user,learning_plan}'),
         ('{create}', '{content_library,job_aid}', '{read}', '{tag}'),
         ('{create}', '{course}', '{read}', '{content_library,tag,skill,badge,job_aid}'),
         ('{create}', '{learning_program,certification}', '{read}', '{course,tag,skill,badge}'),
         ('{create}', '{learning_plan}', '{read}', '{catalog,user_group,skill}' || objects),
         ('{create}', '{announcement}', '{read}', '{user,user_group}' || objects),
         ('{create}', '{gamification}', '{read,create,edit,delete}', '{branding}'),
         ('{read}', '{user}', '{read}', '{billing}'),
         ('{read}', '{catalog}', '{read}', '{user_group}' || objects),
         ('{read}', '{setting}', '{read}', '{branding,user}'),
         ('{read}', '{branding}', '{read}', '{setting}'),
         ('{read}', '{billing,gamification}', '{read}', '{user}')
     ) AS rule (needs_actions, needs_entities, actions, entities),
     unnest(rule.needs_entities) AS needs_entity,
     unnest(rule.entities) AS entity,
     unnest(rule.actions) AS action;

-- They hold no data of anyone's, and a reader of the view below needs them.
GRANT SELECT ON rolesync.entities, rolesync.grant_rules TO PUBLIC;

-- Every permission that follows from a set of explicit grants, once, explicit before implied.
CREATE FUNCTION rolesync.permissions_from(explicit jsonb)
RETURNS TABLE (entity text, action text, implied_by text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT DISTINCT ON (rule.entity, rule.action) rule.entity, rule.action, rule.implied_by
    FROM rolesync.grant_rules AS rule
    WHERE explicit -> rule.needs_entity ?& rule.needs_actions
    ORDER BY rule.entity, rule.action, rule.implied_by NULLS FIRST
$$;

-- A role's user scope as role.csv writes it.
CREATE FUNCTION rolesync.describe_user_scope(kind text, attribute text, value text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE kind
    WHEN 'nobody' THEN NULL
    WHEN 'all' THEN 'FULL'
    WHEN 'group' THEN value
    WHEN 'attribute' THEN attribute || '=' || value
    ELSE kind || '=' || value
END;

-- The active users in any scope but manager_org. `attribute` and `value` come folded. The planner
-- inlines this, so asking about one id reads one row.
CREATE FUNCTION rolesync.flat_scope_members(kind text, attribute text, value text)
RETURNS TABLE (id bigint)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT member.id
    FROM rolesync.users AS member
    WHERE member.active AND CASE
        WHEN kind = 'all' OR (kind = 'group' AND $3 = 'all learners') THEN true
        WHEN kind = 'group' AND $3 = 'all managers' THEN EXISTS (
            SELECT FROM rolesync.users AS report
            WHERE rolesync.fold(report.manager_email) COLLATE "C" = rolesync.fold(member.email)
              AND report.active AND report.id <> member.id)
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

-- The active users inside a role's user scope. UNION ends a walk that meets a cycle.
CREATE FUNCTION rolesync.scope_members(role_id bigint) RETURNS TABLE (user_id bigint)
LANGUAGE plpgsql STABLE SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    kind text;
    attribute_key text;
    value_key text;
BEGIN
    SELECT user_scope_kind, rolesync.fold(user_scope_attribute), rolesync.fold(user_scope_value)
    INTO kind, attribute_key, value_key
    FROM rolesync.roles WHERE id = scope_members.role_id;
    IF kind = 'manager_org' THEN
        RETURN QUERY
        WITH RECURSIVE below (id, key, active) AS (
            SELECT NULL::bigint, value_key COLLATE "C", false
            UNION
            SELECT report.id, report.key, report.active
            FROM below, LATERAL (
                SELECT id, rolesync.fold(email) COLLATE "C" AS key, active FROM rolesync.users
                WHERE rolesync.fold(manager_email) COLLATE "C" = below.key
                -- Keeps the index lookup: a hash join would scan all users once for each level.
                OFFSET 0) AS report)
        SELECT id FROM below WHERE active AND key <> value_key;
    ELSE
        RETURN QUERY SELECT id FROM rolesync.flat_scope_members(kind, attribute_key, value_key);
    END IF;
END
$$;

-- Whether one known user is inside a user scope. For manager_org this walks up, not down.
CREATE FUNCTION rolesync.is_in_scope(target rolesync.users, kind text, attribute text, value text)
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
    RETURN target.active AND rolesync.fold(target.email) <> value_key AND EXISTS (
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
-- It runs as the owner, so a caller needs no right to the tables.
CREATE FUNCTION rolesync.decide(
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
        WHERE assignment.user_id = asker.id AND (role IS NULL OR rolesync.fold(own.name) = rolesync.fold(role))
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

CREATE FUNCTION rolesync.can(
    email text, action text, entity text,
    catalog text DEFAULT NULL, target_email text DEFAULT NULL, folder text DEFAULT NULL, role text DEFAULT NULL)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN (rolesync.decide(email, action, entity, catalog, target_email, folder, role)).allowed;

-- One row for each active user, active role, entity and action. `catalogs` is "all" or the names in
-- which the action holds; a learning-object action that no catalog's level allows has no row.
CREATE VIEW rolesync.effective_permissions AS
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
WHERE holder.active AND own.active AND NOT (known.is_learning_object AND reach.catalogs = '[]');
