-- Spares a run reading back the details of every user.
--
-- A digest counts only while digest_xid is the row's xmin, which is to say that nobody has written the
-- row since. So it cannot go stale, whoever writes and whatever triggers are turned off.
ALTER TABLE rolesync.users ADD digest bigint, ADD digest_xid integer;

-- Random, so that nobody can choose two texts whose change would go unseen.
ALTER TABLE rolesync.state ADD digest_seed bigint NOT NULL DEFAULT hashtextextended(gen_random_uuid()::text, 0);
