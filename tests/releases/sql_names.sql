-- One line for each SQL name. An argument has a line of its own, so that a function may gain one.
WITH functions AS (SELECT * FROM pg_proc WHERE pronamespace = 'rolesync'::regnamespace),
arguments AS (
    SELECT proname, place, name, type, coalesce(mode IN ('o', 't'), false) AS is_result
    FROM functions, unnest(coalesce(proallargtypes, proargtypes::oid[]), proargnames, proargmodes)
        WITH ORDINALITY AS argument (type, name, mode, place))
SELECT format('%s.%s %s', relname, attname, format_type(atttypid, NULL)) COLLATE "C"
FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
WHERE relnamespace = 'rolesync'::regnamespace AND relkind IN ('r', 'p', 'v', 'm') AND attnum > 0 AND NOT attisdropped
UNION SELECT format('%s() returns %s', proname, format_type(prorettype, NULL)) FROM functions
UNION SELECT format('%s() returns %s %s', proname, name, format_type(type, NULL)) FROM arguments WHERE is_result
UNION SELECT format('%s() takes $%s %s %s', proname, place, name, format_type(type, NULL)) FROM arguments WHERE NOT is_result
UNION SELECT format('%s() can do without $%s', proname, place)
FROM (SELECT proname, generate_series(pronargs - pronargdefaults + 1, pronargs) AS place FROM functions) AS optional
ORDER BY 1
