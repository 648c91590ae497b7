-- Dated deltas are applied once each, so these rows outlive the runs and are never pruned.

CREATE TABLE rolesync.deltas (
    kind text,
    -- Folded, and without the endings of packing.
    name text,
    -- Of the unpacked content. A file that is sent again with other content is a delta of its own.
    sha256 text,
    path text NOT NULL,
    -- The size and version that the source listed. While they stay, it is not downloaded again.
    stamp text NOT NULL,
    modified_at timestamptz,
    -- The run that took it in. If that was held, this is its place in the queue.
    run_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    -- Why it needs approval, whatever it changes.
    doubt text,
    is_backlog boolean NOT NULL,
    PRIMARY KEY (kind, name, sha256)
);

-- The patterns whose backlog has been taken in.
CREATE TABLE rolesync.delta_patterns (
    kind text PRIMARY KEY,
    pattern text NOT NULL
);
