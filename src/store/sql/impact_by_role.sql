-- Follows affected_people.sql. $3 is the size of each sample.
SELECT subject, activity, role_id, min(role_name) AS role_name, count(*) AS people,
       array_remove((array_agg(user_email ORDER BY user_email COLLATE "C"))[1:3], NULL) AS examples,
       array_remove((array_agg(user_id ORDER BY hashint8(user_id)))[1:$3], NULL) AS sample,
       CASE WHEN activity = 'deactivated' THEN (
           SELECT count(*) FROM (
               SELECT user_id FROM changes WHERE activity = 'deactivated'
               INTERSECT (
                   SELECT user_id FROM changes WHERE activity = 'revoked'
                   UNION ALL
                   SELECT user_id FROM rolesync.assignments JOIN changes USING (user_id)
                   WHERE activity = 'deactivated')) AS leavers_with_roles)
       END AS people_with_roles
FROM affected GROUP BY 1, 2, 3
