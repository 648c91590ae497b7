-- How many users, roles and assignments differ between rolesync's tables and script.sql's.
WITH ours AS (
    SELECT concat_ws(',', email, name, coalesce(manager_email, 'ROOT'), profile,
                     attributes ->> 'Department', attributes ->> 'Location', active) AS fact
    FROM rolesync.users
    UNION ALL
    SELECT concat_ws(',', name, description, coalesce(permissions ->> 'course', 'none'),
                     rolesync.describe_user_scope(user_scope_kind, user_scope_attribute, user_scope_value))
    FROM rolesync.roles
    UNION ALL
    SELECT concat_ws(',', email, roles.name)
    FROM rolesync.assignments JOIN rolesync.users ON users.id = user_id JOIN rolesync.roles ON roles.id = role_id
), theirs AS (
    SELECT concat_ws(',', email, name, boss, profile, department, location, employed) AS fact FROM script.people
    UNION ALL
    SELECT concat_ws(',', name, cells ->> 'description', CASE cells ->> 'course'
                         WHEN 'NONE' THEN 'none'
                         WHEN 'READ' THEN '["read"]'
                         WHEN 'ENROLL' THEN '["read", "enroll"]'
                         WHEN 'WRITE' THEN '["read", "create", "edit", "delete"]'
                         WHEN 'ENROLL|REPORT' THEN '["read", "enroll", "report"]'
                         WHEN 'FULL' THEN '["read", "create", "edit", "delete", "enroll", "report"]' END,
                     cells ->> 'user_scope')
    FROM script.roles
    UNION ALL
    SELECT concat_ws(',', email, roles.name)
    FROM script.grants JOIN script.people ON people.id = person JOIN script.roles ON roles.id = role
)
SELECT count(*) FROM ours FULL JOIN theirs USING (fact) WHERE ours.fact IS NULL OR theirs.fact IS NULL
