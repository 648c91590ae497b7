//! Every kind of source, against real servers.
