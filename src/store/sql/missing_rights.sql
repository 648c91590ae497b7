SELECT 'a server that takes writes' WHERE current_setting('transaction_read_only')::boolean
UNION ALL
SELECT 'CREATE on the database'
WHERE to_regnamespace('rolesync') IS NULL AND NOT has_database_privilege(current_database(), 'CREATE')
UNION ALL
SELECT needed || ' on the schema rolesync'
FROM pg_namespace, unnest(ARRAY['USAGE', 'CREATE']) AS needed
WHERE nspname = 'rolesync' AND NOT has_schema_privilege(oid, needed)
UNION ALL
SELECT needed || ' on ' || string_agg('rolesync.' || relname, ', ' ORDER BY relname)
FROM pg_class, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS needed
WHERE relnamespace = to_regnamespace('rolesync')
  AND (relkind = 'r' OR (relkind = 'S' AND needed IN ('SELECT', 'UPDATE')))
  AND NOT has_table_privilege(oid, needed)
GROUP BY needed
