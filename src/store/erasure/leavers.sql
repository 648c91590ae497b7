-- Those who left before the day $1: on their end date, or else when they were last made inactive.
-- Someone whom an application deactivated has no such day.
SELECT users.id, suspension IS NOT NULL AS is_suspended, inactive_because IS NOT NULL AS is_stated,
       (SELECT path FROM rolesync.feed_files WHERE name = source_file) AS path
FROM rolesync.users
CROSS JOIN (SELECT timezone, rolesync.today() FROM rolesync.state) AS calendar
LEFT JOIN (
    SELECT DISTINCT ON (user_id) user_id, at, after
    FROM rolesync.events_of(ARRAY(SELECT id FROM rolesync.users WHERE NOT active), NULL)
    WHERE subject = 'user' AND activity <> 'updated'
    ORDER BY user_id, id DESC) AS latest ON user_id = users.id
WHERE NOT active AND email NOT LIKE '%@erased.invalid'
  AND (inactive_because IS DISTINCT FROM 'withheld' OR suspension IS NOT NULL OR end_date < today)
  AND least(CASE WHEN end_date < today AND coalesce(start_date <= end_date, true) THEN end_date END,
            CASE WHEN after::jsonb -> 'active' = 'false' THEN (at AT TIME ZONE timezone)::date END) < $1
ORDER BY users.id
