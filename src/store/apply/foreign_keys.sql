-- The statements that drop rolesync's two foreign keys of `assignments`, and those that add them as they are now.
SELECT coalesce(string_agg(format('ALTER TABLE rolesync.assignments DROP CONSTRAINT %I;', conname), ' '), ''),
       coalesce(string_agg(format('ALTER TABLE rolesync.assignments ADD CONSTRAINT %I %s;',
                                  conname, pg_catalog.pg_get_constraintdef(oid)), ' '), '')
FROM pg_catalog.pg_constraint
WHERE conrelid = 'rolesync.assignments'::regclass
  AND conname IN ('assignments_user_id_fkey', 'assignments_role_id_fkey')
