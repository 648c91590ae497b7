//! Applies `[files.columns]` to a header, and warns of each mapping that has no effect.

use super::header::Header;
use crate::feed::columns::{self, Column, KnownHeaders};
use crate::feed::settings::{MappedColumn, Settings};
use crate::model::lexicon::Meaning;
use crate::model::text::{compact, quoted, same, suggest};
use crate::model::{CellLocation, Field, FileKind, ProblemCode, Problems};

/// The mappings that concern one kind of file.
pub struct Mappings<'s> {
    kind: FileKind,
    all: Vec<Mapping<'s>>,
}

/// One entry of `[files.columns]`, with the column that it names.
struct Mapping<'s> {
    entry: &'s MappedColumn,
    column: Column,
    /// A header in whose presence the entry is read the other way round.
    rival: Option<&'s str>,
    /// Whether this is that other way, which most files have no header for.
    is_reversal: bool,
}

impl<'s> Mappings<'s> {
    pub fn new(kind: FileKind, known_headers: &KnownHeaders, settings: &'s Settings) -> Self {
        let column = |standard: &str| columns::mapped(kind, known_headers, standard);
        let mapping = |entry: &'s MappedColumn| {
            let is_reversed = |other: &MappedColumn| {
                other.yields && other.own == entry.standard && other.standard == entry.own
            };
            Some(Mapping {
                entry,
                column: column(&entry.standard)?,
                rival: (entry.yields && column(&entry.own).is_some()).then_some(&*entry.standard),
                is_reversal: settings.columns.iter().any(is_reversed),
            })
        };
        Self { kind, all: settings.columns.iter().filter_map(mapping).collect() }
    }

    /// Gives each mapped header its column.
    pub fn apply(&self, header: &mut Header) {
        for Mapping { entry, column, .. } in self.applicable_to(header) {
            let own = header.titled(&entry.own);
            // A user's `name` is not a role's, so in those files a mapping only fills a gap.
            let is_of_people = matches!(self.kind, FileKind::User | FileKind::UserRole);
            let is_in_the_way = header.position(*column).is_some()
                || own.iter().any(|at| header.columns[*at].column.is_some());
            if !own.is_empty() && (is_of_people || !is_in_the_way) {
                // The standard header for the column becomes an attribute.
                release(header, *column);
                own.iter().for_each(|at| header.columns[*at].column = Some(*column));
            }
        }
        if self.kind == FileKind::User {
            self.find_name_parts(header);
        }
    }

    /// Recognises first and last name columns. They replace a missing name column. If the config
    /// maps one of them, they also replace a name column that it does not map.
    fn find_name_parts(&self, header: &mut Header) {
        let parts =
            [(Column::FirstName, Meaning::FirstName), (Column::LastName, Meaning::LastName)];
        let has_a_part = parts.iter().any(|(column, _)| header.position(*column).is_some());
        if header.position(Column::Name).is_some() && !has_a_part {
            return;
        }
        let find = |(column, meaning): (Column, Meaning)| {
            let ranked = |(at, title)| {
                Meaning::ranked(title)
                    .filter(|(found, _)| *found == meaning)
                    .map(|(_, rank)| (rank, at))
            };
            header.position(column).or_else(|| Some(header.others().filter_map(ranked).min()?.1))
        };
        if let [Some(first), Some(last)] = parts.map(find) {
            header.columns[first].column = Some(Column::FirstName);
            header.columns[last].column = Some(Column::LastName);
            let is_mapped = |mapping: &Mapping<'_>| {
                mapping.column == Column::Name && !header.titled(&mapping.entry.own).is_empty()
            };
            if !self.all.iter().any(is_mapped) {
                release(header, Column::Name);
            }
        }
    }

    /// The message for a mapped state, id or date column that the header lacks. Without such a
    /// column, leavers would be active again or everyone would be a new person.
    pub fn missing_essential(&self, header: &Header) -> Option<String> {
        let describe = |mapping: &Mapping<'_>| {
            let what = match mapping.column {
                Column::State => "state",
                Column::Field(Field::EmployeeId) => "employee id",
                Column::Field(Field::StartDate) => "start date",
                Column::Field(Field::EndDate) => "end date",
                Column::EffectiveDate => "effective date",
                _ => return None,
            };
            let own = quoted(&mapping.entry.own);
            Some(match header.titled(&mapping.entry.own)[..] {
                [] => format!(
                    "The header lacks the {what} column that [files.columns] names, {own}{} Add it, or correct the mapping.",
                    hint(header, &mapping.entry.own)
                ),
                _ => format!(
                    "[files.columns] has two uses for {own}, so there is no {what} column. Keep \
                     one mapping for that header."
                ),
            })
        };
        let absent = self
            .applicable_to(header)
            .into_iter()
            .filter(|mapping| header.position(mapping.column).is_none());
        absent.filter_map(describe).next()
    }

    /// The mappings that apply to this header. Of an entry that can be read both ways, only one way
    /// does.
    fn applicable_to(&self, header: &Header) -> Vec<&Mapping<'s>> {
        let has =
            |title: &str| header.columns.iter().any(|cell| compact(&cell.title) == compact(title));
        let applies = |mapping: &&Mapping<'_>| {
            !mapping.rival.is_some_and(has) && (!mapping.is_reversal || has(&mapping.entry.own))
        };
        self.all.iter().filter(applies).collect()
    }
}

/// Makes the header that was recognised as this column an unknown one.
fn release(header: &mut Header, column: Column) {
    for cell in &mut header.columns {
        if cell.column == Some(column) {
            cell.column = None;
        }
    }
}

fn hint(header: &Header, own: &str) -> String {
    suggest(own, header.columns.iter().map(|cell| &*cell.title))
}

/// Collects the mappings that did nothing in a drop. `name` may be meant for role.csv alone, so
/// that is known only once all files are read.
#[derive(Default)]
pub struct UnusedMappings {
    unused: Vec<MappingWarning>,
    used: Vec<(FileKind, String)>,
}

struct MappingWarning {
    kind: FileKind,
    file: String,
    line: u32,
    own: String,
    is_overridden: bool,
    message: String,
}

impl UnusedMappings {
    /// Records what each mapping did in this file.
    pub fn note(&mut self, mappings: &Mappings<'_>, file: &str, header: &Header) {
        let kind = mappings.kind;
        for Mapping { entry, column, .. } in mappings.applicable_to(header) {
            let key = &entry.standard;
            let own = quoted(&entry.own);
            let own_position = header.titled(&entry.own).first().copied();
            let column_position = header.position(*column);
            let is_applied = own_position.is_some() && own_position == column_position;
            if is_applied && !is_half_a_name(*column, header) {
                self.used.push((kind, entry.own.clone()));
                continue;
            }
            // Whether the header is there, but another mapping or header has won.
            let is_overridden = own_position.is_some() && !is_applied;
            let message = if is_applied {
                format!(
                    "[files.columns] maps {key}, but the file lacks the other half of the name. Map both first_name and last_name."
                )
            } else if own_position.is_none() {
                format!(
                    "[files.columns] maps {key} to {own}, which the header lacks{} Correct the mapping, or remove it.",
                    hint(header, &entry.own)
                )
            } else if column_position.is_some() {
                format!(
                    "[files.columns] maps {key} to {own}, but {} is read as that column. Keep one mapping for it.",
                    quoted(header.title(column_position))
                )
            } else {
                format!(
                    "[files.columns] maps {key} to {own}, which already has another use. Keep one \
                     mapping for that header."
                )
            };
            if columns::home_of(key, &header.vocabulary) == Some(kind) {
                let file = file.to_owned();
                let own = entry.own.clone();
                self.unused.push(MappingWarning {
                    kind,
                    file,
                    line: header.line,
                    own,
                    is_overridden,
                    message,
                });
            }
        }
    }

    /// Warns of the unused mappings, except those that another kind of file used.
    pub fn report(self, problems: &mut Problems) {
        for MappingWarning { kind, file, line, own, is_overridden, message } in self.unused {
            let is_for_others =
                |(other, used): &(FileKind, String)| *other != kind && same(used, &own);
            let location = CellLocation::file(&file).line(line);
            if is_overridden {
                problems.warn(ProblemCode::DoubleMapping, location, &own, || message);
            } else if !self.used.iter().any(is_for_others) {
                problems.warn(ProblemCode::UnusedMapping, location, &own, || message);
            }
        }
    }
}

fn is_half_a_name(column: Column, header: &Header) -> bool {
    let parts = [Column::FirstName, Column::LastName];
    parts.contains(&column) && parts.iter().any(|part| header.position(*part).is_none())
}
