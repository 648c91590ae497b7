//! user.csv.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use super::columns::Column;
use super::rows::Row;
use super::table::Table;
use super::{Refusal, cells, contradiction};
use crate::model::text::{fold, quoted, same};
use crate::model::{
    Attributes, Email, Field, FileKind, Key, Label, Mode, Name, Place, Problems, Span, UserDetails,
    Wanted, WantedAssignment, WantedUser,
};

const STATES: [(&str, bool); 4] =
    [("ACTIVE", true), ("DELETED", false), ("INACTIVE", false), ("SUSPENDED", false)];

/// Spans all user files, so that duplicates are found across a split drop.
#[derive(Default)]
pub struct Reader {
    /// For each email key, its first row in `Wanted::users`.
    first_row: Vec<Option<u32>>,
    /// Later rows for the same email.
    repeats: Vec<(Key, Place)>,
    /// For each email whose rows disagree, one row that differs from the first.
    dissent: foldhash::HashMap<Key, Place>,
    /// A hash of the `CustomRole` cell of each email that has one.
    roles_stated: foldhash::HashMap<Key, u64>,
    last_manager: Option<Name>,
    attributes: Attributes,
    scratch: String,
}

struct Positions {
    name: Option<usize>,
    email: Option<usize>,
    manager: Option<usize>,
    fields: [Option<usize>; Field::COUNT],
    groups: Option<usize>,
    roles: Option<usize>,
    state: Option<usize>,
    attributes: Vec<(String, usize)>,
}

impl Positions {
    fn of(table: &Table<'_>) -> Self {
        let at = |column| table.header.position(column);
        let mut attributes: Vec<_> =
            table.header.others().map(|(at, title)| (title.to_owned(), at)).collect();
        attributes.sort_by(|a, b| Attributes::order(&a.0).cmp(&Attributes::order(&b.0)));
        Self {
            name: at(Column::Name),
            email: at(Column::Email),
            manager: at(Column::Manager),
            fields: Field::ALL.map(|field| at(Column::Field(field))),
            groups: at(Column::Groups),
            roles: at(Column::Role),
            state: at(Column::State),
            attributes,
        }
    }
}

impl Reader {
    pub fn read(
        &mut self,
        table: &mut Table<'_>,
        mode: Mode,
        wanted: &mut Wanted,
    ) -> Result<(), Refusal> {
        let at = Positions::of(table);
        let mut row = Row::default();
        let (mut has_rows, known_before) = (false, self.users_named(wanted));
        while table.next(&mut row)? {
            has_rows = true;
            self.read_row(table, &at, &row, wanted);
        }
        if !has_rows && mode == Mode::Full {
            let message = "The file has a header but no rows, which in full mode would deactivate \
                all of its users. Export it again.";
            return Err(Refusal::new("no_rows", message));
        }
        // If not one email can be read, the columns are mixed up, and nobody is known to have left.
        wanted.files[table.place().file as usize].is_whole_truth =
            self.users_named(wanted) > known_before;
        Ok(())
    }

    fn users_named(&self, wanted: &Wanted) -> usize {
        wanted.users.len() + self.repeats.len() + self.dissent.len()
    }

    fn read_row(&mut self, table: &mut Table<'_>, at: &Positions, row: &Row, wanted: &mut Wanted) {
        let email =
            table.parse(row, at.email, "bad_email", |cell| Email::check(cell).map(|()| cell));
        let active = table.parse(row, at.state, "bad_state", |cell| cells::state(cell, &STATES));
        // A leaver's row often has nothing but the email, and rejecting it would keep their access.
        let only_deactivates = active == Some(false) && row.cell(at.name).is_empty();
        if !only_deactivates {
            table.parse(row, at.name, "bad_name", check_name);
        }
        for list in [at.groups, at.roles].into_iter().filter(Option::is_some) {
            table
                .parse(row, list, "bad_name", |cell| cells::parts(cell).try_for_each(Label::check));
        }
        let Some(email) = email else {
            for meant in table
                .readings(row, at.email)
                .iter()
                .map(|it| it.replace(' ', ""))
                .filter(|it| Email::is_valid(it))
            {
                let name = wanted.emails.intern(&meant);
                self.dissent.entry(wanted.emails.key(name)).or_insert(table.place());
            }
            return;
        };
        let name = wanted.emails.intern(email);
        let key = wanted.emails.key(name);
        let place = table.place();
        let Some(active) = active.filter(|_| !table.is_rejected()) else {
            self.dissent.entry(key).or_insert(place);
            return;
        };

        let filled = at.attributes.iter().map(|(title, at)| (&**title, row.cell(Some(*at))));
        let details = UserDetails {
            email,
            name: row.cell(at.name),
            manager: manager(table, at.manager, row.cell(at.manager), email),
            fields: at.fields.map(|position| row.cell(position)),
            groups: &distinct_groups(row.cell(at.groups)),
            attributes: self.attributes.write(filled.filter(|(_, value)| !value.is_empty())),
        };
        let rest = Span::append(&mut wanted.user_text, |text| {
            if !only_deactivates {
                details.pack_rest(text);
            }
        });
        let user = WantedUser {
            email: name,
            manager: (!details.manager.is_empty())
                .then(|| wanted.emails.intern_near(details.manager, &mut self.last_manager)),
            rest,
            digest: details.digest(&mut self.scratch),
            active,
            place,
            last_file: place.file,
        };
        self.add(key, user, wanted);
        if at.roles.is_some() {
            self.compare_roles(key, row.cell(at.roles), place);
        }
        for role in cells::parts(row.cell(at.roles)) {
            let role = wanted.role_names.intern(role);
            wanted.assignments.push(WantedAssignment {
                email: name,
                role,
                revoke: false,
                place,
                last_place: place,
            });
        }
    }

    fn compare_roles(&mut self, key: Key, cell: &str, place: Place) {
        let roles: BTreeSet<_> = cells::parts(cell).map(fold).collect();
        let hash = self.roles_stated.hasher().hash_one(roles);
        if *self.roles_stated.entry(key).or_insert(hash) != hash {
            self.dissent.entry(key).or_insert(place);
        }
    }

    fn add(&mut self, key: Key, user: WantedUser, wanted: &mut Wanted) {
        self.first_row.resize(wanted.emails.slots(), None);
        let Some(index) = self.first_row[key.index()].map(|index| index as usize) else {
            self.first_row[key.index()] = Some(wanted.users.len() as u32);
            return wanted.users.push(user);
        };
        let manager = |user: &WantedUser| user.manager.map(|name| wanted.emails.key(name));
        let text = |user: &WantedUser| user.rest.of(&wanted.user_text);
        let first = &wanted.users[index];
        if first.active != user.active
            || manager(first) != manager(&user)
            || !same(text(first), text(&user))
        {
            self.dissent.entry(key).or_insert(user.place);
        }
        wanted.users[index].last_file = user.place.file;
        self.repeats.push((key, user.place));
    }

    /// Rejects every row of an email whose rows disagree, and the roles that those rows assign.
    pub fn finish(self, wanted: &mut Wanted, problems: &mut Problems) {
        if self.dissent.is_empty() {
            return;
        }
        let first_of =
            |key: Key| Some(&wanted.users[(*self.first_row.get(key.index())?)? as usize]);
        let firsts = wanted.users.iter().map(|user| (wanted.emails.key(user.email), user.place));
        for (key, place) in firsts.chain(self.repeats.iter().copied()) {
            let Some((dissent, first)) = self.dissent.get(&key).zip(first_of(key)) else {
                continue;
            };
            let email = wanted.emails.spelling(first.email);
            let other = if *dissent == place { first.place } else { *dissent };
            problems.reject("contradiction", wanted.email_site(place), email, || {
                contradiction(&quoted(email), &wanted.locate(other))
            });
        }
        wanted.rejected_users.extend(self.dissent.keys());
        let Wanted { users, assignments, emails, files, rejected_users, .. } = wanted;
        users.retain(|user| !rejected_users.contains(&emails.key(user.email)));
        assignments.retain(|it| {
            files[it.place.file as usize].kind != FileKind::User
                || !rejected_users.contains(&emails.key(it.email))
        });
    }
}

fn check_name(cell: &str) -> Result<(), String> {
    match cell {
        "" => Err("The name is empty. Every user needs a name and an email.".to_owned()),
        _ => Ok(()),
    }
}

/// Empty for no manager.
fn manager<'r>(
    table: &mut Table<'_>,
    position: Option<usize>,
    cell: &'r str,
    own_email: &str,
) -> &'r str {
    if cell.is_empty() || cell.eq_ignore_ascii_case("ROOT") {
        ""
    } else if !Email::is_valid(cell) {
        table.warn("bad_manager", position, cell, || {
            format!(
                "{} is not an email address, so the user has no manager. Write an email, or ROOT.",
                quoted(cell)
            )
        });
        ""
    } else if same(cell, own_email) {
        table.warn("manager_cycle", position, cell, || {
            "A user who is their own manager makes a cycle, and gets no manager. Write ROOT."
                .to_owned()
        });
        ""
    } else {
        cell
    }
}

fn distinct_groups(cell: &str) -> String {
    if cell.is_empty() {
        return String::new();
    }
    let mut seen = foldhash::HashSet::default();
    cells::parts(cell).filter(|group| seen.insert(fold(group))).collect::<Vec<_>>().join("|")
}
