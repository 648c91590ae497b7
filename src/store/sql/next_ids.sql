-- Past the sequence, so that a deleted row's id is not used again, and past any id given by hand.
SELECT
    greatest((SELECT last_value + is_called::int FROM rolesync.users_id_seq), (SELECT max(id) + 1 FROM rolesync.users)),
    greatest((SELECT last_value + is_called::int FROM rolesync.roles_id_seq), (SELECT max(id) + 1 FROM rolesync.roles)),
    greatest((SELECT last_value + is_called::int FROM rolesync.orgs_id_seq), (SELECT max(id) + 1 FROM rolesync.orgs))
