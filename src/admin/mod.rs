//! Changes made by people: the console, the API and the command line share these.
