//! The truth: who works here and when, which roles they should hold, and how the orgs are arranged.

use std::collections::{BTreeMap, BTreeSet};

use super::person::{Day, Person, PersonId};
use super::setup::{Ids, Setup};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A rule gives it to one department. Rows give it too.
    Seller,
    /// A rule gives it to two departments.
    Counsel,
    /// A rule gives it to all managers.
    Lead,
    /// A rule gives it to all levels below one manager.
    Division,
    /// A rule gives it to one manager's direct reports.
    Team,
    /// Rows give it. Its scope is all levels below one manager.
    Coach,
    /// Rows give it.
    Author,
    /// The `CustomRole` cell gives it.
    Mentor,
    /// It comes from the org feed, and rows give it.
    Warden,
    /// It is made and given in the UI. Its scope is one manager's direct reports.
    Local,
}

impl Role {
    pub const WITH_RULE: [Self; 5] =
        [Self::Seller, Self::Counsel, Self::Lead, Self::Division, Self::Team];
    pub const GIVEN_BY_ROWS: [Self; 4] = [Self::Seller, Self::Coach, Self::Author, Self::Warden];
    pub const NAMING_A_MANAGER: [Self; 3] = [Self::Division, Self::Team, Self::Coach];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment {
    pub person: PersonId,
    pub role: Role,
}

/// An address or id in a file. Nobody rewrites it when the person gets another.
#[derive(Debug, Clone)]
pub struct Reference {
    pub person: PersonId,
    pub text: String,
}

/// The rows of user_role.csv for one assignment.
#[derive(Debug, Clone)]
pub struct Grant {
    /// The address or id in the rows.
    pub holder: String,
    /// The `Valid Until` cell of each row.
    pub ends: Vec<Option<Day>>,
}

#[derive(Debug, Clone)]
pub struct Org {
    pub title: String,
    /// An org that was made earlier, or `None` for the root.
    pub parent: Option<usize>,
}

/// What is new since the last export, and which files are missing from the next one.
#[derive(Debug, Clone, Default)]
pub struct News {
    /// Those who have had a change. They get no second one, which could make the files ambiguous.
    pub people: BTreeSet<PersonId>,
    /// For each set, the people whose rows a delta has.
    pub rows: BTreeMap<usize, BTreeSet<PersonId>>,
    pub grants: BTreeSet<Assignment>,
    /// The address or id in each row that revokes.
    pub revocations: BTreeMap<Assignment, String>,
    pub has_role_file: bool,
    pub has_org_files: bool,

    pub has_unknown_leaver: bool,
    /// Its file is missing, so nothing in it changes.
    pub late_set: Option<usize>,
    /// The codes of the warnings that the run must give.
    pub warnings: BTreeSet<&'static str>,
}

#[derive(Debug, Clone)]
pub struct Company {
    pub setup: Setup,
    pub today: Day,
    pub has_ids: bool,
    pub people: Vec<Person>,
    pub grants: BTreeMap<Assignment, Grant>,
    /// The manager whom a role's rule or scope names.
    pub named_managers: BTreeMap<Role, Reference>,
    /// For each role, everyone whom one of its rows has ever named.
    pub ever_named: BTreeSet<Assignment>,
    /// For each address and id, everyone who has ever had it.
    pub holders: BTreeMap<String, BTreeSet<PersonId>>,
    pub orgs: Vec<Org>,
    /// The title of the org role, and its org.
    pub warden: Org,
    /// Administrators' addresses that no user had when the right was given.
    pub outside_administrators: BTreeSet<String>,
    /// One of those addresses that no user has had since.
    pub unused_outside_address: Option<String>,
    pub next_season: Day,
    pub words_made: usize,
    pub news: News,
}

impl Company {
    pub fn new(setup: Setup) -> Self {
        Self {
            setup,
            today: 0,
            has_ids: setup.ids == Ids::On,
            people: Vec::new(),
            grants: BTreeMap::new(),
            named_managers: BTreeMap::new(),
            ever_named: BTreeSet::new(),
            holders: BTreeMap::new(),
            orgs: Vec::new(),
            warden: Org { title: "Warden".to_owned(), parent: None },
            outside_administrators: BTreeSet::new(),
            unused_outside_address: None,
            next_season: 0,
            words_made: 0,
            news: News::default(),
        }
    }

    pub fn those_who(&self, test: impl Fn(&Person) -> bool) -> Vec<PersonId> {
        (0..self.people.len()).filter(|id| test(&self.people[*id])).collect()
    }

    /// Everyone who works here or is yet to start.
    pub fn staff(&self) -> Vec<PersonId> {
        self.those_who(|person| !person.has_left(self.today))
    }

    pub fn is_below(&self, person: PersonId, manager: PersonId) -> bool {
        let above = self.people[person].manager;
        above.is_some_and(|above| above == manager || self.is_below(above, manager))
    }

    pub fn has_listed_reports(&self, manager: PersonId) -> bool {
        self.people.iter().any(|person| person.is_listed() && person.manager == Some(manager))
    }

    /// Whether the person is among those whom the role's rule or scope describes by a manager.
    pub fn is_under_named_manager(&self, person: PersonId, role: Role) -> bool {
        self.named_managers.get(&role).is_some_and(|manager| match role {
            Role::Team | Role::Local => self.people[person].manager == Some(manager.person),
            _ => self.is_below(person, manager.person),
        })
    }

    /// Every role that gives someone access today.
    pub fn access(&self) -> BTreeSet<Assignment> {
        let present = self.those_who(|person| person.is_present(self.today));
        // A suspended report still makes someone a manager.
        let employed = self.those_who(|person| person.contract_on(self.today).is_some());
        let managers = BTreeSet::from_iter(employed.iter().flat_map(|id| self.people[*id].manager));
        let mut access = BTreeSet::new();
        for id in present {
            let person = &self.people[id];
            let mut roles = Vec::new();
            match person.contract_on(self.today).unwrap().department {
                "Sales" => roles.push(Role::Seller),
                "Legal" | "Audit" => roles.push(Role::Counsel),
                _ => {}
            }
            if managers.contains(&id) {
                roles.push(Role::Lead);
            }
            if person.is_mentor {
                roles.push(Role::Mentor);
            }
            if person.has_ui_role {
                roles.push(Role::Local);
            }
            let by_manager = [Role::Division, Role::Team].into_iter();
            roles.extend(by_manager.filter(|role| self.is_under_named_manager(id, *role)));
            let by_rows = Role::GIVEN_BY_ROWS.into_iter();
            roles.extend(by_rows.filter(|&role| self.is_granted(Assignment { person: id, role })));
            access.extend(roles.into_iter().map(|role| Assignment { person: id, role }));
        }
        access
    }

    fn is_granted(&self, assignment: Assignment) -> bool {
        let is_valid = |end: &Option<Day>| end.is_none_or(|end| end >= self.today);
        self.grants.get(&assignment).is_some_and(|grant| grant.ends.iter().any(is_valid))
    }

    /// A word that no name, address or title has had yet.
    pub fn new_word(&mut self) -> String {
        const CONSONANTS: &[u8] = b"bdfgklmnprst";
        const VOWELS: &[u8] = b"aeiou";
        self.words_made += 1;
        // The prime makes words that follow each other look different.
        let mut number = self.words_made * 7919;
        let mut word = String::new();
        for letters in [CONSONANTS, VOWELS].repeat(3) {
            word.push(char::from(letters[number % letters.len()]));
            number /= letters.len();
        }
        word[..1].to_uppercase() + &word[1..]
    }

    pub fn new_address(&mut self) -> String {
        format!("{}@example.com", self.new_word().to_lowercase())
    }

    /// Notes that the person's rows in one set have changed.
    pub fn note_set(&mut self, id: PersonId, set: usize) {
        self.news.people.insert(id);
        self.news.rows.entry(set).or_default().insert(id);
        let person = &self.people[id];
        for text in person.employee_id.iter().chain([&person.email]) {
            self.holders.entry(text.clone()).or_default().insert(id);
        }
    }

    /// Notes that all rows of the person have changed.
    pub fn note_person(&mut self, id: PersonId) {
        for contract in self.people[id].contracts.clone() {
            self.note_set(id, contract.set);
        }
    }
}
