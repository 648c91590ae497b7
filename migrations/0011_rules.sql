-- Roles by rule, and roles for a time.

-- role.csv's "Assign To". The assignments that only a rule states have that as their source_file.
ALTER TABLE rolesync.roles ADD assign_to text;

ALTER TABLE rolesync.assignments
    -- The first instant at which it no longer holds.
    ADD valid_until timestamptz,
    -- What its row says, while a rule keeps it without an end.
    ADD stated_until timestamptz;
CREATE INDEX assignments_until ON rolesync.assignments (valid_until)
    WHERE valid_until IS NOT NULL OR stated_until IS NOT NULL;
