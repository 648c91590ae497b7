-- Employee ids, start and end dates, and addresses that have changed hands.

ALTER TABLE rolesync.users
    ADD employee_id text COLLATE "C",
    ADD start_date date,
    -- The last working day.
    ADD end_date date;
CREATE UNIQUE INDEX users_employee_id ON rolesync.users (employee_id) WHERE employee_id IS NOT NULL;

-- schedule.timezone, so that a decision honours a date whether or not rolesync is running.
ALTER TABLE rolesync.state ADD timezone text NOT NULL DEFAULT 'UTC';

CREATE FUNCTION rolesync.today() RETURNS date
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT statement_timestamp() AT TIME ZONE timezone FROM rolesync.state)::date;
END
$$;

CREATE FUNCTION rolesync.is_within(start_date date, end_date date, day date) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (start_date IS NULL OR start_date <= day) AND (end_date IS NULL OR end_date >= day);

-- A row of the files that named an address before its holder gave it up. It stays with that person.
CREATE TABLE rolesync.address_pins (
    address text,
    role_name text,
    -- Whether the row is the role's own, whose scope names the address, or assigns the role.
    is_scope boolean,
    user_id bigint NOT NULL REFERENCES rolesync.users ON DELETE CASCADE,
    source_file text,
    -- A run has seen the row go. The pin is kept in case that run is rolled back.
    is_lifted boolean NOT NULL,
    PRIMARY KEY (address, role_name, is_scope)
);

-- The email of whoever has this employee id. Anything that looks like an address stays as it is.
CREATE FUNCTION rolesync.email_of(email_or_id text) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF strpos(email_or_id, '@') > 0 THEN
        RETURN email_or_id;
    END IF;
    RETURN coalesce((SELECT email FROM rolesync.users WHERE employee_id = email_or_id), email_or_id);
END
$$;
