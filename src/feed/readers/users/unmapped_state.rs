//! Warns when a column that the config does not name may say that an active user has left.
//!
//! If the header tells what a cell means, each such row draws a warning. Any other column is judged
//! by all its values together, and draws one [`Doubt`].

use chrono::NaiveDate;

use crate::feed::columns::Column;
use crate::feed::headers::header::Header;
use crate::feed::settings::Settings;
use crate::feed::settings::states::is_standard_end;
use crate::feed::syntax::row::Row;
use crate::feed::table::Table;
use crate::feed::values::profile::{Calendar, DateProfile, Word, WordProfile};
use crate::model::lexicon::{self, Meaning, WorkStatus};
use crate::model::rule::Operator;
use crate::model::rule::syntax::Comparison;
use crate::model::text::{compact, quoted, toml_string};
use crate::model::{Mode, Period, ProblemCode};

/// How a single cell of a column can say that someone has left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    State(Meaning),
    EndDate,
    /// By a word such as DELETED, in a file without a state column.
    StandardWord,
    None,
}

/// A column that may say that someone has left.
struct Suspect {
    position: usize,
    meaning: Option<Meaning>,
    sign: Sign,
    /// Whether the header rules out that yes, no or a date is about leaving.
    is_unrelated: bool,
    /// Whether one of its rows has drawn a warning.
    has_warned: bool,
    words: WordProfile,
    dates: DateProfile,
}

/// A warning about a whole column.
pub struct Doubt {
    pub header: String,
    /// Whether the header itself suggests a state.
    pub is_known_header: bool,
    /// The first row that shows the cause, and its cell.
    pub line: u32,
    pub value: String,
    pub message: String,
}

/// The columns of one file that may say that someone has left.
pub struct UnmappedStateCheck {
    calendar: Calendar,
    mode: Mode,
    has_state: bool,
    suspects: Vec<Suspect>,
    unmapped_start: Option<usize>,
}

impl UnmappedStateCheck {
    pub fn new(header: &Header, settings: &Settings, today: NaiveDate) -> Self {
        let has_state = header.has(Column::State);
        let named: Vec<usize> =
            settings.named_headers().flat_map(|title| header.titled(title)).collect();
        let mut suspects = Vec::new();
        let mut unmapped_start = None;
        for (position, title) in header.unmapped() {
            let meaning = lexicon::guess(title);
            if meaning == Some(Meaning::StartDate) {
                unmapped_start.get_or_insert(position);
            }
            if !named.contains(&position) && meaning != Some(Meaning::Password) {
                suspects.push(Suspect::new(position, title, has_state));
            }
        }
        let calendar = Calendar { order: settings.date_format, zone: settings.timezone, today };
        Self { calendar, mode: settings.mode, has_state, suspects, unmapped_start }
    }

    /// Looks at a row that is otherwise active, and warns if one of its cells says that it is not.
    pub fn check_row(&mut self, table: &mut Table<'_>, row: &Row, period: Period) {
        let calendar = self.calendar;
        let unmapped_start = row.cell(self.unmapped_start);
        let start = || period.start.or_else(|| calendar.day(unmapped_start).ok().flatten());
        let mut has_warned = false;
        for suspect in &mut self.suspects {
            let cell = row.cell(Some(suspect.position));
            let says_left = match suspect.sign {
                Sign::None => false,
                Sign::StandardWord => is_standard_end(cell),
                Sign::State(meaning) => meaning.work_status(cell).is_some_and(WorkStatus::has_left),
                Sign::EndDate => calendar.day(cell).ok().flatten().is_some_and(|end| {
                    end < calendar.today && start().is_none_or(|start| start <= end)
                }),
            };
            if says_left && !has_warned {
                suspect.warn_of_row(table, cell, self.has_state);
                has_warned = true;
            }
            suspect.has_warned |= says_left;
            if !suspect.has_warned && !table.may_have_shifted() {
                suspect.words.add(cell, row.line);
                if !suspect.is_unrelated {
                    suspect.dates.add(cell, row.line, calendar, start);
                }
            }
        }
    }

    /// The doubts about the columns of which no single row has warned.
    pub fn doubts(&self, table: &Table<'_>) -> Vec<Doubt> {
        let unreported = self.suspects.iter().filter(|suspect| !suspect.has_warned);
        unreported.filter_map(|suspect| self.doubt_about(suspect, table)).collect()
    }

    fn doubt_about(&self, suspect: &Suspect, table: &Table<'_>) -> Option<Doubt> {
        let title = table.header.title(Some(suspect.position));
        let doubt = |example: &Word, finding: String| Doubt {
            header: title.to_owned(),
            is_known_header: suspect.meaning.is_some(),
            line: example.line,
            value: if table.redacts(suspect.position) {
                String::new()
            } else {
                example.text.clone()
            },
            message: format!("{finding} {}", way_to_ignore(title)),
        };
        let words = &suspect.words;
        // A department may be called "Former", but "Terminated" is a state under any such header.
        if (!suspect.is_unrelated || suspect.meaning == Some(Meaning::Harmless))
            && let Some(leaver) = words.leaver()
        {
            return Some(doubt(leaver, describe_answers(title, &[leaver])));
        }
        // "In dienst" is a start date only if it has dates.
        if suspect.is_unrelated && suspect.meaning != Some(Meaning::StartDate) {
            return None;
        }
        let answers = self.answers_that_may_mean_left(suspect);
        if let Some(first) = answers.first() {
            return Some(doubt(first, describe_answers(title, &answers)));
        }
        let past = suspect.dates.passed_end(self.calendar.today)?;
        let is_shown = !table.redacts(suspect.position);
        let open = match suspect.dates.open.as_deref() {
            Some(open) if is_shown && !open.is_empty() => quoted(open),
            _ => "no date".to_owned(),
        };
        let finding = format!(
            "This column has {open} for some people, and {} for this active person. If the column \
             gives the last working day, add to the config: [files.columns] end_date = {}.",
            if is_shown {
                format!("the past date {}", quoted(&past.text))
            } else {
                "a past date".to_owned()
            },
            toml_string(title),
        );
        Some(doubt(past, finding))
    }

    /// The values of a column of yes and no, or of a state in words that are not known.
    fn answers_that_may_mean_left<'s>(&self, suspect: &'s Suspect) -> Vec<&'s Word> {
        let words = &suspect.words;
        let yes = words.flag(true);
        let no = words.flag(false);
        if let Some((yes, no)) = yes.zip(no.or(words.blank())) {
            return vec![no, yes];
        }
        if self.has_state {
            return Vec::new();
        }
        // A delta may hold nothing but leavers.
        if let Some(only) = yes.or(no)
            && self.mode == Mode::Incremental
            && suspect.meaning.is_none()
        {
            return vec![only];
        }
        if suspect.meaning != Some(Meaning::State) || words.filled().count() < 2 {
            return Vec::new();
        }
        words.filled().filter(|word| Meaning::State.work_status(&word.text).is_none()).collect()
    }
}

impl Suspect {
    fn new(position: usize, title: &str, has_state: bool) -> Self {
        let meaning = lexicon::guess(title);
        let is_unrelated = lexicon::is_unrelated_to_leaving(title);
        let sign = match meaning {
            Some(meaning) if meaning.is_a_state() => Sign::State(meaning),
            Some(Meaning::EndDate) => Sign::EndDate,
            _ if has_state => Sign::None,
            _ if compact(title).ends_with("status") && !is_unrelated => {
                Sign::State(Meaning::StateOrRegion)
            }
            _ => Sign::StandardWord,
        };
        Self {
            position,
            meaning,
            sign,
            is_unrelated,
            has_warned: false,
            words: WordProfile::default(),
            dates: DateProfile::default(),
        }
    }

    fn warn_of_row(&self, table: &mut Table<'_>, cell: &str, has_state: bool) {
        let header = table.header;
        let title = header.title(Some(self.position));
        let value = if table.redacts(self.position) { "" } else { cell };
        table.warn(ProblemCode::DoubtfulState, Some(self.position), value, || {
            let mapping =
                format!("[files.columns] user_registration_state = {}", toml_string(title));
            let lines = match self.sign {
                Sign::EndDate => format!("[files.columns] end_date = {}", toml_string(title)),
                Sign::State(Meaning::AccountControl) => mapping,
                _ if has_state => left_when(title, cell),
                _ => mapping + &lists_for(cell),
            };
            format!(
                "{} says that this person has left, but the column is not mapped, so they stay \
                 active. To use this column, add to the config: {lines}. {}",
                if value.is_empty() { "This cell".to_owned() } else { quoted(value) },
                way_to_ignore(title),
            )
        });
    }
}

/// Gives the setting for each value that may be the one for a leaver.
fn describe_answers(title: &str, answers: &[&Word]) -> String {
    let mut text =
        "This column may say who has left, but it is not mapped, so everyone in it stays active."
            .to_owned();
    for answer in answers {
        let value =
            if answer.text.is_empty() { "an empty cell".to_owned() } else { quoted(&answer.text) };
        text += &format!(" If {value} means a leaver, add: {}.", left_when(title, &answer.text));
    }
    text
}

fn left_when(title: &str, cell: &str) -> String {
    let condition = Comparison { name: title, operator: Operator::Is, value: cell };
    format!("[files] left_when = {}", toml_string(&condition.to_string()))
}

fn way_to_ignore(title: &str) -> String {
    format!(
        "If the column is not about leaving, add: [files] ignore = [{}] (or list it in files.attributes, to store it).",
        toml_string(title)
    )
}

/// The `[files.states]` setting that this word for a leaver needs, if it needs one.
fn lists_for(gone: &str) -> String {
    if WorkStatus::of(gone) == Some(WorkStatus::Gone) {
        return String::new();
    }
    let stays = match lexicon::opposite(gone) {
        // T may mean "terminated" as well as "true".
        Some(word) if gone != "T" => toml_string(word),
        _ => "…".to_owned(),
    };
    format!(" [files.states] active = [{stays}] inactive = [{}]", toml_string(gone))
}
