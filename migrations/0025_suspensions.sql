-- A run says when it has lifted suspensions, and a denial tells a suspension from a deactivation.

-- How many people got their access back in this run, because no held run suspends them any more.
ALTER TABLE rolesync.sync_runs ADD resumed_leavers bigint NOT NULL DEFAULT 0;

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
            WHEN asker.active AND asker.is_suspended_by_hold
                THEN '%s is suspended, because a held run states that they have left.'
            WHEN asker.inactive_because = 'withheld' AND asker.suspension IS NOT NULL THEN '%s is suspended.'
            WHEN asker.active OR asker.inactive_because = 'withheld'
                THEN 'Today is outside the start and end dates of %s.'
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
                obstacle := format('%s is %soutside its user scope (%s)', target.email, CASE
                    WHEN rolesync.is_present(target, rolesync.today()) THEN ''
                    WHEN target.active OR target.inactive_because = 'withheld' THEN 'inactive and so '
                    ELSE 'deactivated and so ' END, scope);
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
