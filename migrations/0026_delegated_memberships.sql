-- Whether a delegate added this member. Such a membership ends when a file takes the user over.
ALTER TABLE rolesync.user_group_members ADD is_delegated boolean NOT NULL DEFAULT false;
