-- $1 is the key to start after, $2 the start of an email, $3 part of a name or email, $4 a rough
-- pattern for $3, and $5 a group. $1 to $3 come folded.
SELECT page.*, (SELECT count(*) FROM rolesync.assignments WHERE user_id = page.id) AS role_count
FROM (
    SELECT * FROM (
        SELECT id, email, name, active, source
        FROM {users} AS users
        WHERE ($2::text IS NULL OR rolesync.fold(email) COLLATE "C" BETWEEN $2 AND $2 || U&'\+10FFFF')
          AND ($3::text IS NULL OR CASE WHEN lower((name || ' ' || email) COLLATE "C") LIKE $4
                THEN strpos(rolesync.fold(name), $3) > 0 OR strpos(rolesync.fold(email), $3) > 0 END)
          AND ($5::text IS NULL OR (groups <> '{}' AND EXISTS (
                SELECT FROM unnest(groups) AS stated WHERE rolesync.fold(stated) = rolesync.fold($5))))
        {fence}) AS found
    WHERE rolesync.fold(email) COLLATE "C" > $1
    ORDER BY rolesync.fold(email) COLLATE "C"
    LIMIT $6) AS page
ORDER BY rolesync.fold(email) COLLATE "C"
