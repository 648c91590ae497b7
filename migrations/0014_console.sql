-- Administrators who only look, and the form in which people are searched for.

ALTER TABLE rolesync.administrators ADD read_only boolean NOT NULL DEFAULT false;

-- Apart from rolesync.plain, so that the planner can inline that.
CREATE FUNCTION rolesync.plain_unicode(value text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    bare text COLLATE "C" := pg_catalog.regexp_replace(normalize(value, NFKD) COLLATE "C", E'[\u0300-\u036F]', '', 'g');
BEGIN
    IF pg_catalog.octet_length(bare) <> pg_catalog.length(bare) THEN
        -- Letters that do not come apart into a plain one and a mark.
        bare := pg_catalog.translate(bare, 'øØłŁđĐðÐħĦıẞÆŒÞ’', 'oollddddhhißæœþ''');
        bare := pg_catalog.replace(pg_catalog.replace(bare, 'ß', 'ss'), 'æ', 'ae');
        bare := pg_catalog.replace(pg_catalog.replace(bare, 'œ', 'oe'), 'þ', 'th');
    END IF;
    RETURN pg_catalog.lower(bare);
END
$$;

-- Without accents, and with Latin letters in lower case. Other scripts keep their case, because folding
-- them is slow; a search asks for both cases instead.
CREATE FUNCTION rolesync.plain(value text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN octet_length(value) = length(value) THEN lower(value COLLATE "C") COLLATE "default"
    ELSE rolesync.plain_unicode(value)
END;

CREATE FUNCTION rolesync.search_text(name text, email text, employee_id text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rolesync.plain(name) || ' ' || rolesync.plain(email) || ' '
    || rolesync.plain(coalesce(employee_id COLLATE "default", ''));
