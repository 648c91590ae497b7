-- Under a publication, nothing can be deleted from a table that has no primary key.
ALTER TABLE rolesync.administrators ADD PRIMARY KEY (email);

-- Its body has a Unicode escape, and is parsed anew in the session of each caller.
ALTER FUNCTION rolesync.fold_unicode(text) SET standard_conforming_strings = on;
