-- One process at a time sends a channel's messages, and all of them share its back-off.
CREATE TABLE rolesync.outbox_channels (
    channel text PRIMARY KEY,
    -- Rises with each claim, so that a process can tell that it has lost its own.
    claim bigint NOT NULL DEFAULT 0,
    claimed_until timestamptz NOT NULL DEFAULT '-infinity',
    -- How often in a row the server as a whole has failed.
    failures integer NOT NULL DEFAULT 0,
    paused_until timestamptz NOT NULL DEFAULT '-infinity'
);
INSERT INTO rolesync.outbox_channels (channel) VALUES ('mail'), ('webhook');

-- A message that has failed goes behind those that have not.
DROP INDEX rolesync.outbox_waiting;
CREATE INDEX outbox_waiting ON rolesync.outbox (channel, is_urgent DESC, attempts, id)
    WHERE next_attempt_at IS NOT NULL;

-- Of the last run's rejected rows.
ALTER TABLE rolesync.state ADD rejections_digest text;
