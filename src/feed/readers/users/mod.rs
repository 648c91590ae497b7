//! Reads user files.

pub mod groups;
mod history;
mod lookahead;
mod manager_keys;
mod managers;
mod merge;
mod period;
mod positions;
mod rows;
mod unmapped_state;
mod values;

use chrono::{NaiveDate, Utc};

use crate::feed::error::FileError;
use crate::feed::layout::Input;
use crate::feed::settings::Settings;
use crate::feed::syntax::row::Row;
use crate::feed::table::Table;
use crate::model::text::{counted, same};
use crate::model::{
    CellLocation, FileIndex, FileKind, Mode, ProblemCode, Problems, UserScope, Wanted,
};
use history::History;
use manager_keys::ManagerKeys;
use merge::UserMerger;
use positions::Positions;
use rows::RowReader;
use unmapped_state::Doubt;
pub use values::is_nobody;

/// Reads the user files of a drop. One reader spans them all, so that duplicates are found across a
/// split drop.
pub struct Reader {
    today: NaiveDate,
    merger: UserMerger,
    manager_keys: ManagerKeys,
    /// The history of the file that is read next.
    history: History,
    /// The doubts about each file's columns. They wait for the roles, whose rules may name a column.
    doubts: Vec<(FileIndex, Doubt)>,
}

impl Reader {
    /// Makes the reader for these files, and finds the managers' keys in them.
    pub fn new(inputs: &[Input<'_>], settings: &Settings) -> Self {
        let today = Utc::now().with_timezone(&settings.timezone).date_naive();
        let mut manager_keys = ManagerKeys::default();
        for input in inputs.iter().filter(|input| input.kind == FileKind::User) {
            manager_keys.add_file(&input.bytes, &settings.for_file(&input.key));
        }
        let merger = UserMerger::new(today);
        Self { today, merger, manager_keys, history: History::default(), doubts: Vec::new() }
    }

    /// Looks through a user file before [`Self::read`] gets it, which frees the text as it goes.
    pub fn look_ahead(&mut self, bytes: &[u8], settings: &Settings) {
        self.history = History::of(bytes, settings, self.today);
    }

    /// Reads one user file.
    pub fn read(
        &mut self,
        table: &mut Table<'_>,
        settings: &Settings,
        wanted: &mut Wanted,
    ) -> Result<(), FileError> {
        let at = Positions::of(table.header, settings)?;
        let index = table.location().file;
        if index > 0 && wanted.has_ids != at.id().is_some() {
            let message = "Some user files have the employee id column and others do not. Add the column to \
                 all of them.";
            return Err(FileError::new(ProblemCode::MissingColumn, message));
        }
        wanted.has_ids = at.id().is_some();
        if at.state.is_none() && settings.states.is_set() {
            table.warn_of_header(ProblemCode::UnusedStates, "[files.states] is set, but the file has no state column, so everyone in it is active. Name the column in [files.columns], as in user_registration_state = \"Status\".");
        }
        self.merger.start_file(settings.repeated_rows);
        let known_before = self.merger.rows();
        let mut reader =
            RowReader::new(table.header, &at, settings, &self.manager_keys, &mut self.merger);
        let mut row = Row::default();
        while table.advance(&mut row)? {
            reader.read(table, &row, self.history.version(row.line), wanted)?;
        }
        if reader.counts.read == 0 && settings.mode == Mode::Full {
            return Err(no_rows(reader.counts.filtered));
        }

        let file = &mut wanted.files[index as usize];
        reader.warn_of_file(table, &file.name);
        let doubts = reader.unmapped_state.doubts(table);
        self.doubts.extend(doubts.into_iter().map(|doubt| (index, doubt)));
        file.filtered_rows = reader.counts.filtered;
        let filled = at.details().into_iter().filter(|column| !reader.unfilled.contains(column));
        let accounted = filled.map(|(detail, _)| detail).chain(positions::mapped_away(table));
        file.accounted_details = accounted.map(|detail| detail.key()).collect();
        for (detail, position) in at.details() {
            file.detail_headers.insert(detail.key(), table.header.title(Some(position)).to_owned());
        }
        // If not one email can be read, the columns are mixed up, and nobody is known to have left.
        file.is_whole_truth = self.merger.rows() > known_before;
        Ok(())
    }

    /// Reports the doubtful columns, and rejects the rows that contradict each other.
    pub fn finish(self, wanted: &mut Wanted, problems: &mut Problems) {
        for (file, doubt) in self.doubts {
            if doubt.is_known_header || !is_used_by_a_role(&doubt.header, wanted) {
                let file = CellLocation::file(&wanted.file(file).name);
                let cell = file.line(doubt.line).column(&doubt.header);
                problems.warn(ProblemCode::DoubtfulState, cell, &doubt.value, || doubt.message);
            }
        }
        self.merger.finish(wanted, problems);
    }
}

fn no_rows(filtered: u64) -> FileError {
    let message = match filtered {
        0 => "The file has a header but no rows, which in full mode would deactivate all of its \
              users. Export it again."
            .to_owned(),
        _ => format!(
            "files.filter leaves out every row ({}), which in full mode would deactivate all of the \
             file's users. Check the filter against the file.",
            counted(filtered, "row")
        ),
    };
    FileError::new(ProblemCode::NoRows, message)
}

/// Whether a role of the drop names this attribute in its rule or its scope.
fn is_used_by_a_role(header: &str, wanted: &Wanted) -> bool {
    let definitions = wanted.roles.iter().filter_map(|role| role.definition.as_ref());
    definitions
        .flat_map(|role| {
            role.assign_to.iter().flat_map(|rule| rule.scopes()).chain([&role.user_scope])
        })
        .any(|scope| matches!(scope, UserScope::Attribute { name, .. } if same(name, header)))
}
