//! The state that a drop asks for, in file order and without duplicates.
//!
//! People are named here as the files name them, by email or by employee id. The resolve step of a
//! run works out who they are.

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

use super::expiry::Expiry;
use super::files::{FeedFile, FileIndex, FileKind, RowLocation};
use super::interner::{Interner, Symbol};
use super::problem::CellLocation;
use super::rejection::{Effect, RejectedSubject, Rejection};
use super::role::RoleDefinition;
use super::text::quoted;
use super::user::{ArenaRef, Field, PackedUser, Period, UserArena, UserDetails};
use super::vocabulary::Vocabulary;

keyword_enum! {
    /// What a row's absence from a file means.
    pub enum Mode {
        /// The row is to go.
        Full = "full",
        /// Nothing: only the state columns remove.
        Incremental = "incremental",
    }
}

/// What a user's row says of their state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowState {
    Active,
    /// Active, because the cell is blank or there is no such column.
    Blank,
    /// Blank, in a row whose cells may have shifted.
    Unsure,
    Gone,
}

impl RowState {
    pub fn is_active(self) -> bool {
        self != Self::Gone
    }
}

/// A row of a user file.
#[derive(Debug, Clone)]
pub struct WantedUser {
    /// In [`Wanted::emails`], as is `manager`.
    pub email: Symbol,
    pub manager: Option<Symbol>,
    /// In [`Wanted::ids`], as is `manager_id`.
    pub id: Option<Symbol>,
    pub manager_id: Option<Symbol>,
    pub period: Period,
    /// The other cells, in [`Wanted::arena`]. A row that only deactivates someone has none.
    pub details: Option<ArenaRef>,
    pub state: RowState,
    pub location: RowLocation,
    /// The last file that states the row, if several do.
    pub last_file: FileIndex,
}

impl WantedUser {
    /// A row that says only that someone has left.
    pub fn leaver(id: Option<Symbol>, email: Symbol, location: RowLocation) -> Self {
        Self {
            email,
            manager: None,
            id,
            manager_id: None,
            period: Period::default(),
            details: None,
            state: RowState::Gone,
            location,
            last_file: location.file,
        }
    }

    /// Whether the row states the user's details, and does not only deactivate them.
    pub fn is_described(&self) -> bool {
        self.details.is_some()
    }

    /// Whether the row says that the user has left, by its state or by its end date.
    pub fn is_gone(&self, today: NaiveDate) -> bool {
        !self.state.is_active() || self.period.is_over(today)
    }
}

/// A further row of a person who has several, under `prefer_active`.
#[derive(Debug, Clone)]
pub struct OtherUserRow {
    pub row: WantedUser,
    /// The roles in its `CustomRole` cell. They count only once its period is in effect.
    pub roles: Vec<Symbol>,
}

/// A row of a role file.
#[derive(Debug, Clone)]
pub struct WantedRole {
    pub name: Symbol,
    /// `None` for a role to delete.
    pub definition: Option<RoleDefinition>,
    pub location: RowLocation,
    pub last_file: FileIndex,
}

/// A row of user_role.csv, or one role of a user's `CustomRole` cell.
#[derive(Debug, Clone, Copy)]
pub struct WantedAssignment {
    /// The email or the employee id in the row. Both are kept in [`Wanted::emails`].
    pub user: Symbol,
    pub role: Symbol,
    /// Whether the row revokes the role or has expired.
    pub revoke: bool,
    pub until: Option<Expiry>,
    pub location: RowLocation,
    /// The last row that states it, if several do.
    pub last_location: RowLocation,
}

impl WantedAssignment {
    /// A row that gives the role without an end.
    pub fn granting(user: Symbol, role: Symbol, location: RowLocation) -> Self {
        Self { user, role, revoke: false, until: None, location, last_location: location }
    }

    pub fn has_expired(&self) -> bool {
        self.revoke && self.until.is_some()
    }
}

/// A row of org.csv or org_role.csv.
#[derive(Debug, Clone)]
pub struct WantedNode {
    pub parent: String,
    pub customer_id: String,
    pub title: String,
    pub location: RowLocation,
}

impl WantedNode {
    pub fn describe_cycle(&self) -> String {
        format!(
            "Putting {} under {} would make a cycle, so nothing is moved. Choose a parent that is \
             not below it.",
            quoted(&self.customer_id),
            quoted(&self.parent),
        )
    }

    /// The rejection of this row of org_role.csv.
    pub fn into_rejection(self) -> Rejection {
        let subject = RejectedSubject::OrgRole { customer_id: self.customer_id, title: self.title };
        Rejection { subject, effect: Effect::Keep, location: self.location }
    }
}

/// Everything that the files of one run say.
#[derive(Debug, Default)]
pub struct Wanted {
    pub files: Vec<FeedFile>,
    pub emails: Interner,
    /// Whether people are known by employee id.
    pub has_ids: bool,
    pub ids: Interner,
    pub role_names: Interner,
    /// One row for each person.
    pub users: Vec<WantedUser>,
    /// Whether rows for one person that differ are their periods of employment, and no contradiction.
    pub allows_several_periods: bool,
    pub other_user_rows: Vec<OtherUserRow>,
    /// The end dates that lie before their row's start, and that the row's period therefore leaves out.
    pub ends_before_start: HashMap<RowLocation, NaiveDate>,
    /// The user files whose stored periods have been made rows. Their indexes follow those of `files`.
    pub stored_files: Vec<FeedFile>,
    /// The rows of a delta that deactivate only because `files.filter` leaves them out. Most name nobody.
    pub filtered_rows: HashSet<RowLocation>,
    pub arena: UserArena,
    /// The vocabulary with which the files were read. `None` leaves the stored one as it is.
    pub vocabulary: Option<Vocabulary>,
    pub roles: Vec<WantedRole>,
    pub assignments: Vec<WantedAssignment>,
    pub orgs: Vec<WantedNode>,
    pub org_roles: Vec<WantedNode>,
    /// Filled by [`Self::reject`].
    pub rejections: Vec<Rejection>,
}

impl Wanted {
    pub fn file(&self, index: FileIndex) -> &FeedFile {
        let index = index as usize;
        self.files.get(index).unwrap_or_else(|| &self.stored_files[index - self.files.len()])
    }

    /// The index for rows that are made from the stored periods of the user file with this key.
    pub fn stored_file(&mut self, key: &str) -> FileIndex {
        let position =
            self.stored_files.iter().position(|file| file.key == key).unwrap_or_else(|| {
                self.stored_files.push(FeedFile::new(FileKind::User, key, key));
                self.stored_files.len() - 1
            });
        (self.files.len() + position) as FileIndex
    }

    /// Whether a row was made from a stored period, and so stands in no file of the drop.
    pub fn is_stored(&self, row: RowLocation) -> bool {
        row.file as usize >= self.files.len()
    }

    /// Records a rejection. Where an ordinary row can express its effect, that row is added too.
    pub fn reject(&mut self, rejection: Rejection) {
        let location = rejection.location;
        match (&rejection.subject, rejection.effect) {
            (&RejectedSubject::User { id, email }, Effect::Deactivate) => {
                self.users.push(WantedUser::leaver(id, email, location));
            }
            (&RejectedSubject::Role { name }, Effect::Remove) => {
                let last_file = location.file;
                self.roles.push(WantedRole { name, definition: None, location, last_file });
            }
            (&RejectedSubject::Assignment { user, role }, Effect::Remove) => {
                self.assignments.push(WantedAssignment {
                    user,
                    role,
                    revoke: true,
                    until: None,
                    location,
                    last_location: location,
                });
            }
            _ => {}
        }
        self.rejections.push(rejection);
    }

    /// The name of each role that a rejected row may mean, with that rejection.
    pub fn rejected_roles(&self) -> impl Iterator<Item = (Symbol, &Rejection)> {
        self.rejections.iter().filter_map(|rejection| match rejection.subject {
            RejectedSubject::Role { name } => Some((name, rejection)),
            _ => None,
        })
    }

    /// The assignments that rejected rows may name, and that therefore stay as they are.
    pub fn kept_assignments(&self) -> impl Iterator<Item = KeptAssignment> {
        self.rejections.iter().filter_map(|rejection| match rejection.subject {
            RejectedSubject::Assignment { user, role } if rejection.effect == Effect::Keep => {
                Some(KeptAssignment { user, role, location: rejection.location })
            }
            _ => None,
        })
    }

    /// The details that a row states. `None` for a row that only deactivates.
    pub fn packed(&self, user: &WantedUser) -> Option<PackedUser<'_>> {
        let manager = user.manager.map_or("", |manager| self.emails.spelling(manager));
        Some(self.arena.get(user.details?, self.emails.spelling(user.email), manager))
    }

    /// A copy of a row with other dates, and with these periods to store.
    pub fn with_period(&mut self, row: &WantedUser, period: Period, periods: &str) -> WantedUser {
        let details = row.details.map(|details| {
            let packed = self.arena.get(details, "", "");
            let (fields, attributes) = (packed.fields.to_owned(), packed.attributes.to_owned());
            let [start, end] = [period.start, period.end]
                .map(|day| day.map(|day| day.to_string()).unwrap_or_default());
            let old =
                PackedUser { fields: &fields, attributes: &attributes, ..PackedUser::default() };
            let mut new = UserDetails { periods, ..old.unpack() };
            new.fields[Field::StartDate as usize] = &start;
            new.fields[Field::EndDate as usize] = &end;
            self.arena.put(&new)
        });
        WantedUser { period, details, ..row.clone() }
    }

    /// The details of a row, with these groups in place of its own.
    pub fn with_groups(&mut self, details: ArenaRef, groups: &str) -> ArenaRef {
        let packed = self.arena.get(details, "", "");
        let fields = packed.fields.to_owned();
        let attributes = packed.attributes.to_owned();
        let old = PackedUser { fields: &fields, attributes: &attributes, ..PackedUser::default() };
        self.arena.put(&UserDetails { groups, ..old.unpack() })
    }

    /// The text by which the roles in a row's `CustomRole` cell name its person.
    pub fn reference_to(&mut self, row: &WantedUser) -> Symbol {
        row.id.map_or(row.email, |id| self.emails.intern(self.ids.spelling(id)))
    }

    /// A row's name. It is empty for a row that only deactivates.
    pub fn name(&self, row: &WantedUser) -> &str {
        self.packed(row).map_or("", |details| details.unpack().name)
    }

    /// A row's employee id. It is empty if the row has none.
    pub fn employee_id(&self, user: &WantedUser) -> &str {
        user.id.map_or("", |id| self.ids.spelling(id))
    }

    /// A table from each folded email to the user row that has it.
    pub fn users_by_key(&self) -> Vec<Option<&WantedUser>> {
        let mut users = vec![None; self.emails.slots()];
        for user in &self.users {
            users[self.emails.key(user.email).index()] = Some(user);
        }
        users
    }

    /// The cell that holds a row's email, or its customer id in the org files.
    pub fn email_cell(&self, row: RowLocation) -> CellLocation<'_> {
        self.cell(row, &self.file(row.file).email_header)
    }

    /// The cell that holds a role's name or an org's title.
    pub fn name_cell(&self, row: RowLocation) -> CellLocation<'_> {
        self.cell(row, &self.file(row.file).name_header)
    }

    /// The cell that points at others: a user's manager, a role's user scope, an org's parent.
    pub fn link_cell(&self, row: RowLocation) -> CellLocation<'_> {
        self.cell(row, &self.file(row.file).link_header)
    }

    /// A row's location in words, such as `user.csv line 7`.
    pub fn locate(&self, row: RowLocation) -> String {
        let name = &self.file(row.file).name;
        if self.is_stored(row) {
            format!("an earlier row of {name}")
        } else {
            format!("{name} line {}", row.line)
        }
    }

    fn cell<'a>(&'a self, row: RowLocation, column: &'a str) -> CellLocation<'a> {
        let line = if self.is_stored(row) { None } else { Some(row.line) };
        CellLocation { file: &self.file(row.file).name, line, column }
    }
}

/// An assignment that a rejected row may name. See [`Wanted::kept_assignments`].
#[derive(Debug, Clone, Copy)]
pub struct KeptAssignment {
    pub user: Symbol,
    pub role: Symbol,
    pub location: RowLocation,
}
