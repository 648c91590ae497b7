-- Whether the file lacked a last line end. If it had one, the next that stops without one may be cut off.
ALTER TABLE rolesync.feed_files ADD ends_open boolean NOT NULL DEFAULT true;
