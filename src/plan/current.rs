//! What the database holds, compact enough for a million users.

use std::ops::Range;

use chrono::NaiveDate;

use super::addresses::Pins;
use super::contest::ContestedNames;
use crate::model::text::fold;
use crate::model::{
    BY_RULE, Digest, Field, Org, OrgId, Owner, Presence, Role, RoleId, Source, Span, Term,
    UserDetails, UserId, Validity,
};

/// Equal for two spellings of a person's name.
pub fn name_key(name: &str) -> u32 {
    xxhash_rust::xxh3::xxh3_64(fold(name).as_bytes()) as u32
}

/// The first free id of each table, from which the planner numbers new rows.
#[derive(Debug, Clone, Copy, Default)]
pub struct NextIds {
    pub user: i64,
    pub role: i64,
    pub org: i64,
}

/// An index into the few distinct owners.
#[derive(Debug, Clone, Copy)]
pub struct OwnerTag(u32);

impl OwnerTag {
    /// Its place in [`Current::owners`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone)]
pub struct CurrentUser {
    pub id: UserId,
    /// Followed by a NUL and the employee id, if they have one.
    identity: Span,
    /// See [`name_key`]. Only for those whom a row may adopt or bring back.
    pub name_key: u32,
    pub term: Term,
    pub digest: Digest,
    pub presence: Presence,
    pub is_suspended: bool,
    pub owner: OwnerTag,
}

impl CurrentUser {
    /// Whether they have access today, whatever `active` still says.
    pub fn has_access(&self, today: NaiveDate) -> bool {
        self.presence.is_active() && self.term.covers(today)
    }

    pub fn is_barred(&self, term: Term, today: NaiveDate) -> bool {
        self.is_suspended || !term.covers(today)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct CurrentAssignment {
    pub user: UserId,
    pub role: RoleId,
    pub owner: OwnerTag,
}

/// After [`Self::sort`], every list is in id order.
#[derive(Debug, Default)]
pub struct Current {
    pub users: Vec<CurrentUser>,
    pub roles: Vec<Role>,
    pub assignments: Vec<CurrentAssignment>,
    pub orgs: Vec<Org>,
    pub next_ids: NextIds,
    pub pins: Pins,
    /// Of the assignments that have an end.
    pub validities: foldhash::HashMap<(UserId, RoleId), Validity>,
    /// Whether the config maps employee ids.
    pub expects_ids: bool,
    pub contested: ContestedNames,
    /// The names that assigned roles had before they were renamed.
    pub former_names: Vec<(UserId, RoleId, String)>,
    emails: String,
    owners: Vec<(Source, Option<String>)>,
    scratch: String,
}

impl Current {
    pub fn add_user(
        &mut self,
        id: UserId,
        details: &UserDetails<'_>,
        presence: Presence,
        is_suspended: bool,
        owner: Owner<'_>,
    ) {
        let employee_id = details.field(Field::EmployeeId);
        let identity = Span::append(&mut self.emails, |text| {
            text.push_str(details.email);
            if !employee_id.is_empty() {
                text.extend(["\0", employee_id]);
            }
        });
        let needs_name = employee_id.is_empty() && (self.expects_ids || !presence.is_listed());
        let (name_key, term) =
            (if needs_name { name_key(details.name) } else { 0 }, details.term());
        let digest = details.digest(&mut self.scratch);
        let owner = self.tag(owner);
        self.users.push(CurrentUser {
            id,
            identity,
            name_key,
            term,
            digest,
            presence,
            is_suspended,
            owner,
        });
    }

    pub fn add_assignment(&mut self, user: UserId, role: RoleId, owner: Owner<'_>) {
        let owner = self.tag(owner);
        self.assignments.push(CurrentAssignment { user, role, owner });
    }

    /// The stable sorts are linear on what a table scan gives: long runs with a few updated rows.
    pub fn sort(&mut self) {
        self.users.sort_by_key(|user| user.id);
        self.assignments.sort_by_key(|it| (it.user, it.role));
        self.roles.sort_by_key(|role| role.id);
        self.orgs.sort_by_key(|org| org.id);
    }

    pub fn email(&self, user: &CurrentUser) -> &str {
        self.identity(user).0
    }

    /// Empty if they have none.
    pub fn employee_id(&self, user: &CurrentUser) -> &str {
        self.identity(user).1
    }

    fn identity(&self, user: &CurrentUser) -> (&str, &str) {
        let text = user.identity.of(&self.emails);
        text.split_once('\0').unwrap_or((text, ""))
    }

    pub fn former_names_of(&self, user: UserId, role: RoleId) -> impl Iterator<Item = &str> {
        let start = self.former_names.partition_point(|it| (it.0, it.1) < (user, role));
        self.former_names[start..]
            .iter()
            .take_while(move |it| (it.0, it.1) == (user, role))
            .map(|it| &*it.2)
    }

    pub fn owner(&self, tag: OwnerTag) -> Owner<'_> {
        let (source, file) = &self.owners[tag.0 as usize];
        Owner { source: *source, file: file.as_deref() }
    }

    /// The files that own rows.
    pub fn files(&self) -> Vec<&str> {
        let owners = self.owners().chain(self.roles.iter().map(Role::owner));
        let files = owners.filter(|it| it.source == Source::Csv).filter_map(|it| it.file);
        Vec::from_iter(std::collections::BTreeSet::from_iter(files.filter(|file| *file != BY_RULE)))
    }

    /// Of users and assignments.
    pub fn owners(&self) -> impl Iterator<Item = Owner<'_>> {
        (0..self.owners.len()).map(|index| self.owner(OwnerTag(index as u32)))
    }

    pub fn validity(&self, assignment: &CurrentAssignment) -> Validity {
        self.validities.get(&(assignment.user, assignment.role)).copied().unwrap_or_default()
    }

    pub fn assignment(&self, user: UserId, role: RoleId) -> Option<&CurrentAssignment> {
        self.assignments[self.assignments_of(user)].iter().find(|it| it.role == role)
    }

    pub fn user(&self, id: UserId) -> Option<&CurrentUser> {
        self.users.binary_search_by_key(&id, |user| user.id).ok().map(|at| &self.users[at])
    }

    pub fn role(&self, id: RoleId) -> Option<&Role> {
        self.roles.binary_search_by_key(&id, |role| role.id).ok().map(|at| &self.roles[at])
    }

    pub fn org_position(&self, id: OrgId) -> Option<usize> {
        self.orgs.binary_search_by_key(&id, |org| org.id).ok()
    }

    /// Where a user's assignments lie in [`Self::assignments`].
    pub fn assignments_of(&self, user: UserId) -> Range<usize> {
        let start = self.assignments.partition_point(|it| it.user < user);
        start..start + self.assignments[start..].iter().take_while(|it| it.user == user).count()
    }

    fn tag(&mut self, owner: Owner<'_>) -> OwnerTag {
        let is_it = |(source, file): &(Source, Option<String>)| {
            *source == owner.source && file.as_deref() == owner.file
        };
        let index = self.owners.iter().rposition(is_it).unwrap_or_else(|| {
            self.owners.push((owner.source, owner.file.map(str::to_owned)));
            self.owners.len() - 1
        });
        OwnerTag(index as u32)
    }
}
