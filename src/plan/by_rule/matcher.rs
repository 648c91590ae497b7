//! Tells which rules a person matches, at a cost that does not grow with the number of rules.
//!
//! Each of a person's facts is looked up among the conditions, and the roles for each set of
//! conditions are worked out once.

use foldhash::{HashMap, HashSet};

use crate::model::text::fold;
use crate::model::{Attributes, Field, RoleId, Rule, UserDetails, UserScope};

pub type Condition = u32;

/// Bounds the memory for values that are different for everyone.
const MOST_MET: usize = 50_000;

/// Looks a text up by its folded form, and remembers the spellings that it has met.
#[derive(Default)]
struct Folded<T> {
    known: HashMap<String, T>,
    met: HashMap<String, Option<T>>,
}

impl<T: Copy> Folded<T> {
    fn get(&mut self, text: &str) -> Option<T> {
        if self.known.is_empty() {
            return None;
        } else if let Some(found) = self.met.get(text) {
            return *found;
        }
        let found = self.known.get(&*fold(text)).copied();
        if self.met.len() < MOST_MET {
            self.met.insert(text.to_owned(), found);
        }
        found
    }

    fn add(&mut self, text: &str, value: T) -> T {
        *self.known.entry(fold(text).into_owned()).or_insert(value)
    }
}

#[derive(Default)]
pub struct Matcher {
    groups: Folded<Condition>,
    fields: [Folded<Condition>; Field::COUNT],
    attribute_names: Folded<usize>,
    attribute_values: Vec<Folded<Condition>>,
    /// The conditions that each set of attributes meets.
    attributes_met: HashMap<String, Vec<Condition>>,
    /// By the manager's folded email.
    pub direct: HashMap<String, Condition>,
    pub below: HashMap<String, Condition>,
    pub is_manager: Option<Condition>,
    count: Condition,
    /// For each condition, the alternatives of which it is the rarest.
    alternatives: HashMap<Condition, Vec<(RoleId, Vec<Condition>)>>,
    verdicts: HashMap<Vec<Condition>, Vec<RoleId>>,
}

/// Holds for everyone.
const ALWAYS: Condition = 0;

impl Matcher {
    pub fn new<'r>(rules: impl Iterator<Item = (RoleId, &'r Rule)>) -> Self {
        let mut matcher = Self::default();
        let alternatives: Vec<(RoleId, Vec<Condition>)> = rules
            .flat_map(|(role, rule)| rule.0.iter().map(move |all| (role, all)))
            .map(|(role, all)| (role, all.iter().map(|it| matcher.condition(it)).collect()))
            .collect();
        let mut uses: HashMap<Condition, usize> = HashMap::default();
        alternatives.iter().flat_map(|it| &it.1).for_each(|it| *uses.entry(*it).or_default() += 1);
        for (role, all) in alternatives {
            let rarest = all
                .iter()
                .copied()
                .min_by_key(|it| (*it == ALWAYS, uses[it]))
                .unwrap_or(Condition::MAX);
            matcher.alternatives.entry(rarest).or_default().push((role, all));
        }
        matcher
    }

    fn condition(&mut self, scope: &UserScope) -> Condition {
        self.count += 1;
        let new = self.count;
        let mut field = |field: Field, value| self.fields[field as usize].add(value, new);
        match scope {
            UserScope::Nobody => new,
            UserScope::All => ALWAYS,
            UserScope::Group(name) if fold(name) == fold(UserScope::ALL_LEARNERS) => ALWAYS,
            UserScope::Group(name) if fold(name) == fold(UserScope::ALL_MANAGERS) => {
                *self.is_manager.get_or_insert(new)
            }
            UserScope::Group(name) => self.groups.add(name, new),
            UserScope::Profile(value) => field(Field::Profile, value),
            UserScope::SelfRegistration(value) => field(Field::SelfRegistration, value),
            UserScope::ExtRegistration(value) => field(Field::ExtRegistration, value),
            UserScope::ManagerDirect(email) => {
                *self.direct.entry(fold(email).into_owned()).or_insert(new)
            }
            UserScope::ManagerOrg(email) => {
                *self.below.entry(fold(email).into_owned()).or_insert(new)
            }
            UserScope::Attribute { name, value } => {
                let at = self.attribute_names.add(name, self.attribute_values.len());
                self.attribute_values
                    .resize_with(self.attribute_values.len().max(at + 1), Folded::default);
                self.attribute_values[at].add(value, new)
            }
        }
    }

    /// The folded names of the groups that rules name, and that nobody so far has had.
    pub fn empty_groups(&self) -> HashSet<&str> {
        let inhabited: HashSet<_> = self.verdicts.keys().flatten().collect();
        let empty = self.groups.known.iter().filter(|(_, it)| !inhabited.contains(it));
        empty.map(|(name, _)| &**name).collect()
    }

    /// `met` has the conditions on managers that the person meets, and is used as scratch space.
    pub fn roles_of(&mut self, user: &UserDetails<'_>, met: &mut Vec<Condition>) -> &[RoleId] {
        met.push(ALWAYS);
        if !user.groups.is_empty() {
            met.extend(user.group_names().filter_map(|name| self.groups.get(name)));
        }
        met.extend(
            self.fields.iter_mut().zip(user.fields).filter_map(|(known, value)| known.get(value)),
        );
        if let Some(known) = self.attributes_met.get(user.attributes) {
            met.extend(known);
        } else if !self.attribute_values.is_empty() {
            let start = met.len();
            Attributes::visit(user.attributes, |name, value| {
                met.extend(
                    self.attribute_names
                        .get(name)
                        .and_then(|at| self.attribute_values[at].get(value)),
                );
            });
            if self.attributes_met.len() < MOST_MET {
                self.attributes_met.insert(user.attributes.to_owned(), met[start..].to_vec());
            }
        }
        met.sort_unstable();
        if !self.verdicts.contains_key(met) {
            let candidates = met.iter().filter_map(|it| self.alternatives.get(it)).flatten();
            let holding =
                candidates.filter(|(_, all)| all.iter().all(|it| met.binary_search(it).is_ok()));
            let mut roles: Vec<RoleId> = holding.map(|(role, _)| *role).collect();
            roles.sort_unstable();
            roles.dedup();
            self.verdicts.insert(met.clone(), roles);
        }
        &self.verdicts[met]
    }
}
