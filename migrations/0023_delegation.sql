-- The suspensions that a delegate made. Only these can be ended by a delegate.
CREATE TABLE rolesync.delegated_suspensions (
    user_id bigint PRIMARY KEY REFERENCES rolesync.users ON DELETE CASCADE
);

-- A suspension that anyone changes or ends is no longer the one that a delegate made. This runs as the
-- owner, so that an application needs no right but to update the user.
CREATE FUNCTION rolesync.forget_delegated_suspension() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    DELETE FROM rolesync.delegated_suspensions WHERE user_id = OLD.id;
    RETURN NULL;
END
$$;

CREATE TRIGGER forget_delegated_suspension AFTER UPDATE OF suspension ON rolesync.users FOR EACH ROW
    WHEN (OLD.suspension IS NOT NULL AND OLD.suspension IS DISTINCT FROM NEW.suspension)
    EXECUTE FUNCTION rolesync.forget_delegated_suspension();

-- The users whose details fit any scope but manager_org, whether they are present or not. `attribute`
-- and `value` come folded.
CREATE FUNCTION rolesync.flat_scope_matches(kind text, attribute text, value text)
RETURNS TABLE (id bigint, is_present boolean)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT member.id, rolesync.is_present(member, (SELECT rolesync.today()))
    FROM rolesync.users AS member
    WHERE CASE
        WHEN kind = 'all' OR (kind = 'group' AND $3 = 'all learners') THEN true
        WHEN kind = 'group' AND $3 = 'all users' AND (SELECT rolesync.all_users_is_everyone()) THEN true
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

-- The present users in any scope but manager_org. `attribute` and `value` come folded. The planner
-- inlines this, so asking about one id reads one row.
CREATE OR REPLACE FUNCTION rolesync.flat_scope_members(kind text, attribute text, value text)
RETURNS TABLE (id bigint)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT id FROM rolesync.flat_scope_matches($1, $2, $3) WHERE is_present
$$;

-- Whether a suspended user would be inside a user scope if their suspension ended now.
CREATE FUNCTION rolesync.is_in_scope_if_resumed(target rolesync.users, kind text, attribute text, value text)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    attribute_key CONSTANT text := rolesync.fold(attribute);
    value_key CONSTANT text := rolesync.fold(value);
    resumed rolesync.users := target;
BEGIN
    resumed.suspension := NULL;
    resumed.active := target.inactive_because IS NOT DISTINCT FROM 'withheld';
    IF kind IN ('all', 'manager_org') THEN
        RETURN rolesync.is_in_scope(resumed, kind, attribute, value);
    END IF;
    -- For the other kinds, is_in_scope would read the stored row and not the one that it is given.
    RETURN rolesync.is_present(resumed, rolesync.today())
        AND EXISTS (SELECT FROM rolesync.flat_scope_matches(kind, attribute_key, value_key) WHERE id = target.id);
END
$$;

-- Whether a delegate who acts as this role may do the action, and to this user if one is named.
--
-- The answer is that of decide, with one addition. A suspended user is in no limited scope, so nobody
-- could resume them. A user whom a delegate has suspended therefore counts as if they were not suspended.
CREATE FUNCTION rolesync.delegate_may(delegate_id bigint, role_id bigint, action text, entity text, target_id bigint)
RETURNS boolean LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SET jit = off AS $$
DECLARE
    delegate_email CONSTANT text := (SELECT email FROM rolesync.users WHERE id = delegate_id);
    acting rolesync.roles;
    target rolesync.users;
BEGIN
    SELECT * INTO acting FROM rolesync.roles WHERE id = role_id;
    -- To decide, a missing role would mean any role, and an unknown entity or action would be an error.
    IF NOT FOUND OR NOT EXISTS (SELECT FROM rolesync.entities WHERE name = entity AND action = ANY(actions)) THEN
        RETURN false;
    END IF;
    IF NOT rolesync.can(delegate_email, action, entity, role => acting.name) THEN
        RETURN false;
    ELSIF target_id IS NULL THEN
        RETURN true;
    END IF;
    SELECT * INTO target FROM rolesync.users WHERE id = target_id;
    IF NOT FOUND THEN
        RETURN false;
    ELSIF rolesync.can(delegate_email, action, entity, target_email => target.email, role => acting.name) THEN
        RETURN true;
    END IF;
    RETURN EXISTS (SELECT FROM rolesync.delegated_suspensions WHERE user_id = target_id)
        AND rolesync.is_in_scope_if_resumed(target, acting.user_scope_kind, acting.user_scope_attribute, acting.user_scope_value);
END
$$;

-- The ids of all users whom delegate_may lets this delegate read.
CREATE FUNCTION rolesync.delegated_users(delegate_id bigint, role_id bigint) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED SET jit = off AS $$
BEGIN
    IF NOT rolesync.delegate_may(delegate_id, role_id, 'read', 'user', NULL) THEN
        RETURN;
    ELSIF EXISTS (SELECT FROM rolesync.roles WHERE id = role_id AND user_scope_kind = 'all') THEN
        RETURN QUERY SELECT id FROM rolesync.users;
    ELSE
        RETURN QUERY SELECT user_id FROM rolesync.scope_members(role_id);
        RETURN QUERY SELECT user_id FROM rolesync.delegated_suspensions
            WHERE rolesync.delegate_may(delegate_id, role_id, 'read', 'user', user_id);
    END IF;
END
$$;

-- A user's status on this day: active, not_started, left or suspended.
CREATE FUNCTION rolesync.status_on(person rolesync.users, day date) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN person.suspension IS NOT NULL OR person.is_suspended_by_hold THEN 'suspended'
    WHEN rolesync.is_due_active(person, day) THEN 'active'
    WHEN (person.active OR person.inactive_because = 'withheld') IS NOT true THEN 'left'
    WHEN person.periods IS NULL AND person.start_date > day
        AND (person.end_date IS NULL OR person.end_date >= person.start_date) THEN 'not_started'
    WHEN person.periods IS NOT NULL
        AND rolesync.employed_days(person.start_date, person.end_date, person.periods) && daterange(day, NULL)
        THEN 'not_started'
    ELSE 'left'
END;

-- The values of a user's attributes as one text, in the form of rolesync.plain. Two values have a comma
-- between them, which no searched word holds.
CREATE FUNCTION rolesync.attribute_text(attributes jsonb) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    list CONSTANT text := pg_catalog.jsonb_path_query_array(attributes, 'strict $.*')::text;
    joined text;
BEGIN
    -- Without escapes, it is enough to take the brackets and quotes away. That is much quicker than a query.
    IF pg_catalog.strpos(list, E'\\') = 0 THEN
        joined := pg_catalog.replace(pg_catalog.left(pg_catalog.substr(list, 2), -1), '"', '');
    ELSE
        joined := (SELECT coalesce(pg_catalog.string_agg(value, ', '), '') FROM pg_catalog.jsonb_each_text(attributes));
    END IF;
    RETURN rolesync.plain(joined);
END
$$;

-- All that a search looks through.
CREATE FUNCTION rolesync.user_search_text(name text, email text, employee_id text, attributes jsonb) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rolesync.search_text(name, email, employee_id) || ' ' || rolesync.attribute_text(attributes);

-- This index lacks the attributes. It is built again after the migration.
DROP INDEX IF EXISTS rolesync.users_search;
