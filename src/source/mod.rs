//! Lists and downloads a drop folder. Knows nothing of roles.
