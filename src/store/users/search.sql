-- $1 is the key to start after, $2 the start of an email, $3 part of a name or email, and $5 a
-- group; all come folded. $4 and $6 are the sieves for $3 and $5.
SELECT id, email, name, active, source,
       (SELECT count(*) FROM rolesync.assignments WHERE user_id = sorted.id) AS role_count
FROM (
    SELECT *, rolesync.fold(email) COLLATE "C" AS key FROM (
        SELECT id, email, name, active, source, groups
        FROM {users} AS users
        WHERE ($2::text IS NULL OR rolesync.fold(email) COLLATE "C" BETWEEN $2 AND $2 || U&'\+10FFFF')
          AND ($4::text IS NULL OR lower((name || ' ' || email) COLLATE "C") ~ $4)
          AND ($6::text IS NULL OR (groups <> '{}' AND lower(array_to_string(groups, '|') COLLATE "C") ~ $6))
        {fence}) AS sifted
    WHERE rolesync.fold(email) COLLATE "C" > $1
    ORDER BY key
    -- Sorting first means that only about a page of names is folded.
    {fence}) AS sorted
WHERE ($3::text IS NULL OR strpos(key, $3) > 0 OR strpos(rolesync.fold(name), $3) > 0)
  AND ($5::text IS NULL OR EXISTS (SELECT FROM unnest(groups) AS stated WHERE rolesync.fold(stated) = $5))
ORDER BY key
LIMIT $7
