-- What applications need around a decision: word of changes, a check in one round trip, and history.

CREATE FUNCTION rolesync.announce() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_catalog.pg_notify('rolesync', ''), pg_catalog.set_config('rolesync.announced', 'yes', true);
    RETURN NULL;
END
$$;

-- Once a transaction has announced itself, its further rows queue no trigger.
CREATE FUNCTION rolesync.is_unannounced() RETURNS boolean LANGUAGE sql STABLE
RETURN current_setting('rolesync.announced', true) IS DISTINCT FROM 'yes';

-- A row trigger would slow the first load, so any insert into the two large tables counts as a change.
CREATE TRIGGER announce_statement AFTER INSERT OR TRUNCATE ON rolesync.users EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_statement AFTER INSERT OR TRUNCATE ON rolesync.assignments EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_statement AFTER TRUNCATE ON rolesync.user_group_members EXECUTE FUNCTION rolesync.announce();

CREATE TRIGGER announce_row AFTER DELETE ON rolesync.users FOR EACH ROW
    WHEN (rolesync.is_unannounced()) EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_row AFTER DELETE ON rolesync.assignments FOR EACH ROW
    WHEN (rolesync.is_unannounced()) EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_row AFTER INSERT OR DELETE ON rolesync.roles FOR EACH ROW
    WHEN (rolesync.is_unannounced()) EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_row AFTER INSERT OR UPDATE OR DELETE ON rolesync.user_group_members FOR EACH ROW
    WHEN (rolesync.is_unannounced()) EXECUTE FUNCTION rolesync.announce();

CREATE TRIGGER announce_update AFTER UPDATE ON rolesync.users FOR EACH ROW
    WHEN (rolesync.is_unannounced() AND (
        (OLD.email, OLD.employee_id, OLD.active, OLD.suspension IS NULL, OLD.start_date, OLD.end_date, OLD.manager_email,
         OLD.profile, OLD.self_registration, OLD.ext_registration, OLD.groups, OLD.attributes)
        IS DISTINCT FROM
        (NEW.email, NEW.employee_id, NEW.active, NEW.suspension IS NULL, NEW.start_date, NEW.end_date, NEW.manager_email,
         NEW.profile, NEW.self_registration, NEW.ext_registration, NEW.groups, NEW.attributes)
        OR (OLD.inactive_because = 'withheld' IS true) <> (NEW.inactive_because = 'withheld' IS true)))
    EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_update AFTER UPDATE ON rolesync.assignments FOR EACH ROW
    WHEN (rolesync.is_unannounced()
          AND (OLD.user_id, OLD.role_id, OLD.valid_until) IS DISTINCT FROM (NEW.user_id, NEW.role_id, NEW.valid_until))
    EXECUTE FUNCTION rolesync.announce();
-- Any change of scope raises scope_revision.
CREATE TRIGGER announce_update AFTER UPDATE ON rolesync.roles FOR EACH ROW
    WHEN ((OLD.name, OLD.active, OLD.permissions, OLD.scope_revision)
          IS DISTINCT FROM (NEW.name, NEW.active, NEW.permissions, NEW.scope_revision))
    EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_update AFTER UPDATE ON rolesync.user_groups FOR EACH ROW
    WHEN (OLD.name <> NEW.name) EXECUTE FUNCTION rolesync.announce();
CREATE TRIGGER announce_update AFTER UPDATE ON rolesync.state FOR EACH ROW
    WHEN (OLD.timezone <> NEW.timezone) EXECUTE FUNCTION rolesync.announce();

-- The token with this secret, if it is still good. Its use is noted once a minute.
CREATE FUNCTION rolesync.good_token(hash bytea) RETURNS TABLE (id bigint, is_use_noted boolean)
LANGUAGE sql STABLE AS $$
    SELECT id, coalesce(last_used_at >= now() - interval '1 minute', false) FROM rolesync.api_tokens
    WHERE secret_hash = hash AND revoked_at IS NULL AND coalesce(expires_at > now(), true)
$$;

-- A question as the API takes it.
CREATE FUNCTION rolesync.answer(
    question jsonb, OUT allowed boolean, OUT role_id bigint, OUT role_name text, OUT reason text)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    decision record;
BEGIN
    decision := rolesync.decide(
        rolesync.email_of(question ->> 'email'), question ->> 'action', question ->> 'entity', question ->> 'catalog',
        rolesync.email_of(question ->> 'target_email'), question ->> 'folder', question ->> 'role');
    allowed := decision.allowed;
    role_id := decision.role_id;
    role_name := decision.role_name;
    reason := decision.reason;
END
$$;

-- No row unless the token is good and nothing has to be written. The plans are kept by the server's
-- connection, as a prepared statement's could not be behind a pooler.
CREATE FUNCTION rolesync.answer_bearer(token_hash bytea, question bytea)
RETURNS TABLE (allowed boolean, role_id bigint, role_name text, reason text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM FROM rolesync.good_token(token_hash) WHERE is_use_noted;
    IF FOUND THEN
        RETURN QUERY SELECT * FROM rolesync.answer(convert_from(question, 'UTF8')::jsonb);
    END IF;
END
$$;

-- The few events that define roles. The indexes of all events by user and by role are built after the first load.
CREATE INDEX audit_events_definitions ON rolesync.audit_events (role_id, id) WHERE subject = 'role';

-- The address that an event of a user took from them, if any.
CREATE FUNCTION rolesync.address_given_up(before text, user_email text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN strpos(before, '"email":"' || user_email || '"') = 0 THEN substring(before, '"email":"([^"]*)"') END;
CREATE INDEX audit_events_renames
    ON rolesync.audit_events ((rolesync.fold(rolesync.address_given_up(before, user_email)) COLLATE "C"))
    WHERE before IS NOT NULL AND subject = 'user' AND rolesync.address_given_up(before, user_email) IS NOT NULL;

-- Whoever has this address or employee id, or else whoever has had the address.
CREATE FUNCTION rolesync.users_known_as(email_or_id text) RETURNS bigint[]
LANGUAGE plpgsql STABLE STRICT SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    key CONSTANT text := rolesync.fold(email_or_id);
BEGIN
    RETURN coalesce(
        (SELECT array_agg(id) FROM rolesync.users WHERE rolesync.fold(email) COLLATE "C" = key),
        (SELECT array_agg(id) FROM rolesync.users WHERE employee_id = email_or_id),
        (SELECT array_agg(DISTINCT user_id) FROM rolesync.audit_events
         WHERE before IS NOT NULL AND subject = 'user' AND rolesync.address_given_up(before, user_email) IS NOT NULL
           AND rolesync.fold(rolesync.address_given_up(before, user_email)) COLLATE "C" = key),
        -- Only someone whom an application renamed or deleted takes a scan.
        ARRAY(SELECT DISTINCT user_id FROM rolesync.audit_events WHERE rolesync.fold(user_email) = key));
END
$$;

-- The roles that have this id, or have ever had this name.
CREATE FUNCTION rolesync.roles_known_as(name_or_id text) RETURNS bigint[]
LANGUAGE plpgsql STABLE STRICT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    key CONSTANT text := rolesync.fold(name_or_id);
BEGIN
    RETURN ARRAY(
        SELECT role_id FROM rolesync.audit_events WHERE subject = 'role' AND rolesync.fold(role_name) = key
        UNION SELECT id FROM rolesync.roles WHERE rolesync.fold(name) COLLATE "C" = key
        UNION SELECT CASE WHEN name_or_id ~ '^[1-9][0-9]{0,17}$' THEN name_or_id::bigint END);
END
$$;

-- The events of these users, or else of these roles. Asked for them in order, a planner without
-- statistics would walk the whole trail.
CREATE FUNCTION rolesync.events_of(user_ids bigint[], role_ids bigint[]) RETURNS SETOF rolesync.audit_events
LANGUAGE plpgsql STABLE ROWS 100 SET jit = off SET enable_seqscan = off SET max_parallel_workers_per_gather = 0 AS $$
BEGIN
    IF user_ids IS NOT NULL THEN
        RETURN QUERY SELECT * FROM rolesync.audit_events WHERE user_id = ANY(user_ids);
    ELSE
        RETURN QUERY SELECT * FROM rolesync.audit_events WHERE role_id = ANY(role_ids) AND role_id IS NOT NULL;
    END IF;
END
$$;
