-- A few hundred pages at a time, so that no value grows large and none spills to disk. The last
-- stretch has no end, so nothing depends on the size being right.
SELECT part.*
FROM (SELECT pg_relation_size('rolesync.assignments') / current_setting('block_size')::int OFFSET 0) AS size (pages),
     generate_series(0, pages, 256) AS page,
LATERAL (
    SELECT source, source_file IS NOT NULL, source_file, string_agg(int8send(user_id), ''), string_agg(int8send(role_id), '')
    FROM rolesync.assignments
    WHERE ctid >= format('(%s,0)', page)::tid
      AND ctid < format('(%s,0)', CASE WHEN page + 256 > pages THEN 4294967294 ELSE page + 256 END)::tid
    GROUP BY source, source_file
) AS part
