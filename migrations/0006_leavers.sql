-- Suspensions, the end of held runs, and what a run must remember of earlier ones.

ALTER TABLE rolesync.users
    -- 'left': a file said so. 'withheld': they would be active, but for a suspension or a date.
    ADD inactive_because text,
    -- The reason, which may be empty. NULL unless they are suspended.
    ADD suspension text,
    ADD CONSTRAINT users_suspended_are_inactive CHECK (suspension IS NULL OR NOT active);

-- The title of an org role whose name also says where it is, because others share the title.
ALTER TABLE rolesync.roles ADD shared_title text;

ALTER TABLE rolesync.sync_runs
    DROP CONSTRAINT sync_runs_kind_check,
    ADD CONSTRAINT sync_runs_kind_check CHECK (kind IN ('sync', 'dry_run', 'approval', 'rollback', 'retirement')),
    ADD impact jsonb,
    ADD forced boolean NOT NULL DEFAULT false,
    ADD resolution text CHECK (resolution IN ('waiting', 'approved', 'rejected', 'superseded')),
    ADD resolved_by text,
    ADD resolved_at timestamptz,
    ADD resolved_run_id bigint,
    -- Of a held run: the first run that held these files. Deltas are applied in this order.
    ADD queue_position bigint,
    -- Whether it is held only because an earlier delta is, so that a sync may take it up.
    ADD is_queued boolean NOT NULL DEFAULT false,
    ADD waiting_leavers bigint NOT NULL DEFAULT 0,
    ADD plan_digest text,
    ADD retired_file text;
CREATE INDEX sync_runs_waiting ON rolesync.sync_runs (queue_position) WHERE resolution = 'waiting';

UPDATE rolesync.sync_runs AS held
SET (resolution, resolved_by, resolved_at, resolved_run_id) = (
        SELECT CASE WHEN kind = 'approval' AND target_run_id = held.id THEN 'approved' ELSE 'superseded' END,
               actor, finished_at, id
        FROM rolesync.sync_runs WHERE id > held.id AND status IN ('applied', 'unchanged') ORDER BY id LIMIT 1)
WHERE status = 'held';
UPDATE rolesync.sync_runs AS held
SET resolution = 'waiting', queue_position = (
        SELECT min(id) FROM rolesync.sync_runs
        WHERE status = 'held' AND resolution IS NULL AND files_digest IS NOT DISTINCT FROM held.files_digest)
WHERE status = 'held' AND resolution IS NULL;

-- Each file as it was last applied, under the name that its rows remember.
CREATE TABLE rolesync.feed_files (
    name text PRIMARY KEY,
    kind text NOT NULL,
    path text NOT NULL,
    sha256 text NOT NULL,
    modified_at timestamptz,
    changed_at timestamptz NOT NULL,
    unidentified_rows bigint NOT NULL,
    state_header text NOT NULL,
    has_assignments boolean NOT NULL,
    expired_rows bigint NOT NULL
);

-- The files of rolled-back runs, with the audit events that undid them.
CREATE TABLE rolesync.undone_files (
    sha256 text,
    run_id bigint,
    first_event_id bigint NOT NULL,
    last_event_id bigint NOT NULL,
    PRIMARY KEY (sha256, run_id)
);
INSERT INTO rolesync.undone_files
SELECT DISTINCT file ->> 'sha256', undoing.id, undoing.first_event_id, undoing.last_event_id
FROM rolesync.sync_runs AS undoing
JOIN rolesync.sync_runs AS undone ON undone.id = undoing.target_run_id, jsonb_array_elements(undone.files) AS file
WHERE undoing.kind = 'rollback' AND undoing.first_event_id IS NOT NULL
  AND undoing.id = (SELECT max(id) FROM rolesync.sync_runs WHERE status = 'applied');

-- Role names whose row was rejected when the file last stated them. They gain no holder.
CREATE TABLE rolesync.contested_roles (
    name text,
    source_file text,
    PRIMARY KEY (name, source_file)
);

-- The name under which a file's row may still know a role that has been renamed since.
CREATE TABLE rolesync.former_role_names (
    role_id bigint REFERENCES rolesync.roles ON DELETE CASCADE,
    user_id bigint,
    name text,
    PRIMARY KEY (role_id, user_id, name)
);

-- Runs as the owner, so that an application needs no right but to rename the role.
CREATE FUNCTION rolesync.remember_role_name() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    INSERT INTO rolesync.former_role_names
    SELECT role_id, user_id, OLD.name FROM rolesync.assignments WHERE role_id = OLD.id AND source = 'csv'
    ON CONFLICT DO NOTHING;
    RETURN NULL;
END
$$;
CREATE TRIGGER remember_name AFTER UPDATE OF name ON rolesync.roles FOR EACH ROW
    -- Two roles swap names by way of random ones, which no row knows.
    WHEN (OLD.source <> 'csv' AND rolesync.fold(OLD.name) <> rolesync.fold(NEW.name)
          AND OLD.name !~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$')
    EXECUTE FUNCTION rolesync.remember_role_name();
