//! Turns the bytes of a drop's files into the wanted state and a list of problems. It does no I/O.
//!
//! Start at [`read()`]. Every kind of file goes through the same steps:
//!
//! 1. [`layout`] tells from the paths which files are read, and what kind each is.
//! 2. [`syntax`] decodes the bytes and splits the text into rows of cells.
//! 3. [`headers`] finds the header row, and matches its titles to the known [`columns`].
//! 4. [`sheet`] tells the rows of data from the titles and footers around them.
//! 5. [`table`] hands out those rows one by one. With [`malformed`], it rejects a row whose cells
//!    do not line up with the header.
//! 6. [`readers`] has one reader for each kind of file, which parses the cells with [`values`].
//!
//! A problem has one of three effects. A warning changes nothing. A *rejected* row grants nothing,
//! but the rest of the file is applied. A *refused* file ([`error::FileError`]) stops the run.
//!
//! Four modules read a file for another purpose: [`mod@abridge`] makes the copy that a held run
//! stores, [`rejected`] fetches rejected rows for a report, [`text`] serves searches, and
//! [`proposal`] suggests the [`settings`] for an export.

mod abridge;
mod columns;
mod error;
mod file_name;
mod headers;
mod layout;
mod malformed;
#[cfg(test)]
mod properties;
mod proposal;
mod read;
mod readers;
mod rejected;
mod row_rule;
mod settings;
mod sheet;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
mod upload;
mod values;
mod workbooks;

pub use abridge::abridge;
pub use layout::{Choice, Edition, Input, Layout, Series, order};
pub use proposal::{ProposalOptions, propose};
pub use read::read;
pub use rejected::attach_rejected_rows;
pub use settings::Settings;
pub use settings::sets::{check_set_name, user_file_key};
pub use syntax::formulas::guard_formula;
pub use upload::read_uploaded_users;
pub use values::expiry::parse_expiry;
pub use values::permissions::permission_cell;
pub use workbooks::{choose_sheet, choose_sheet_to_map};
