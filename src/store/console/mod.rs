//! The SQL of the console and the API.
