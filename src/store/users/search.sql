-- $1 is the key to start after, $2 the start of an email, $5 a group and $8 an email; all come folded.
-- $6 is the prefilter for $5. $3 are the words; $4, $11 and $12 serve the rank. $13 is today, and $14 a status.
-- $15 is an attribute's name and $16 its value; both come folded, and $17 is their prefilter.
SELECT id, email, name, employee_id, active, is_suspended, source,
       (SELECT rolesync.status_on(shown, $13) FROM rolesync.users AS shown WHERE shown.id = page.id) AS status,
       (SELECT count(*) FROM rolesync.assignments WHERE user_id = page.id) AS role_count
FROM (
    SELECT * FROM (
        SELECT id, email, name, employee_id, active, source, groups, attributes,
               suspension IS NOT NULL OR is_suspended_by_hold AS is_suspended,
               rolesync.fold(email) COLLATE "C" AS key, {rank} AS rank, {ordinal} AS ordinal
        FROM {users} AS users
        WHERE ($2::text IS NULL OR rolesync.fold(email) COLLATE "C" BETWEEN $2 AND $2 || U&'\+10FFFF')
          AND ($8::text IS NULL OR rolesync.fold(email) COLLATE "C" = $8)
          AND ($9::text IS NULL OR employee_id = $9)
          AND ($6::text IS NULL OR (groups <> '{}' AND lower(array_to_string(groups, '|') COLLATE "C") ~ $6))
          AND ($14::text IS NULL OR rolesync.status_on(users, $13) = $14)
          AND ($17::text IS NULL OR lower(attributes::text COLLATE "C") ~ $17)
          AND {words}
        {fence}) AS sifted
    WHERE {position}
      AND {reach}
      AND ($5::text IS NULL OR EXISTS (SELECT FROM unnest(groups) AS stated WHERE rolesync.fold(stated) = $5))
      AND (($15::text IS NULL AND $16::text IS NULL) OR EXISTS (
          SELECT FROM jsonb_each_text(attributes) AS held
          WHERE ($15 IS NULL OR rolesync.fold(held.key) = $15) AND ($16 IS NULL OR rolesync.fold(held.value) = $16)))
      AND ($10::bigint IS NULL OR NOT EXISTS (
          SELECT FROM rolesync.assignments
          WHERE (user_id, role_id) = (sifted.id, $10) AND coalesce(valid_until > statement_timestamp(), true)))
    ORDER BY {order}
    LIMIT $7) AS page
ORDER BY {order}
