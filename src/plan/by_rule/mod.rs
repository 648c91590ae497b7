//! Roles by rule. Only what files state counts: `csv` users, and none of the console's groups.

mod facts;
mod hierarchy;
mod matcher;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::changes::{AssignmentChange, Plan};
use super::current::Current;
use super::inputs::Inputs;
use super::pins::NewAddresses;
use super::policy::{AssignmentMode, Limit};
use super::quota::AssignmentQuota;
use super::resolve::{Manager, PersonIdx};
use super::roles::Roles;
use super::users::Statuses;
use crate::model::text::{counted, fold, quoted, same};
use crate::model::{
    BY_RULE, CellLocation, Owner, ProblemCode, Problems, RoleDefinition, RoleId, Rule, Source,
    UserId, UserScope, Validity,
};
use facts::Facts;
use hierarchy::Hierarchy;
use matcher::{Condition, Matcher};

/// A person who meets a role's rule.
struct Match {
    user: UserId,
    role: RoleId,
    person: PersonIdx,
    /// False for someone who is suspended, has yet to start or has a rejected row, and for a vacuous
    /// match. They only keep the role.
    may_gain: bool,
}

impl Match {
    fn key(&self) -> (UserId, RoleId) {
        (self.user, self.role)
    }
}

/// A role that has a rule after the run.
struct RuledRole<'a> {
    definition: &'a RoleDefinition,
    /// With the addresses that its managers have after the run.
    rule: Rule,
    /// The rule's cell, or only its file if the drop has no row for the role.
    cell: CellLocation<'a>,
}

/// Everyone who meets a rule.
#[derive(Default)]
pub struct RuleMatches<'a> {
    roles: BTreeMap<RoleId, RuledRole<'a>>,
    /// In id order.
    found: Vec<Match>,
}

impl<'a> RuleMatches<'a> {
    pub fn find(
        inputs: Inputs<'a>,
        statuses: &Statuses,
        roles: &Roles,
        problems: &mut Problems,
    ) -> Self {
        let Inputs { resolved, settings, .. } = inputs;
        let ruled = ruled_roles(inputs, roles);
        if ruled.is_empty() {
            return Self::default();
        }
        let facts = gather_facts(inputs, statuses, &ruled);
        let mut matcher = Matcher::new(ruled.iter().map(|(id, role)| (*id, &role.rule)), &facts);
        let all_users = condition_of_all_users(inputs, &mut matcher);
        let mut hierarchy = Hierarchy::new(&matcher, resolved, statuses, settings.today);
        let (mut found, mut met) = (Vec::new(), Vec::new());
        for described in resolved.described_people() {
            let (person, status) = (described.person, statuses.of(described.person));
            if !status.is_listed() || described.period.is_over(settings.today) {
                continue;
            }
            met.clear();
            met.extend(all_users);
            hierarchy.add_met(person, &mut met);
            let may_gain = status.is_active() && !resolved.has_rejected_row(person);
            for matched in matcher.roles_of(&described.details.unpack(), &mut met) {
                let may_gain = may_gain && !matched.is_vacuous;
                found.push(Match {
                    user: resolved.user_id(person),
                    role: matched.role,
                    person,
                    may_gain,
                });
            }
        }
        found.sort_unstable_by_key(Match::key);

        if settings.retired.is_none() {
            warn_of_empty_rules(&ruled, &matcher, problems);
            warn_of_vacuous_conditions(&ruled, &facts, problems);
        }
        Self { roles: ruled, found }
    }

    /// For each of the stored assignments, whether a rule gives it.
    pub fn of_stored(&self, current: &Current) -> Vec<bool> {
        let mut found = self.found.iter().map(Match::key).peekable();
        let mut is_found = |key| {
            while found.next_if(|found| *found < key).is_some() {}
            found.peek() == Some(&key)
        };
        current.assignments.iter().map(|stored| is_found(stored.key())).collect()
    }

    pub fn contains(&self, user: UserId, role: RoleId) -> bool {
        self.found.binary_search_by_key(&(user, role), Match::key).is_ok()
    }

    /// Grants what the rules give. It comes after the rows, which have the first claim under the limits.
    pub fn grant(
        &self,
        inputs: Inputs<'a>,
        roles: &Roles,
        quota: &mut AssignmentQuota<'_>,
        plan: &mut Plan<'a>,
        problems: &mut Problems,
    ) {
        let Inputs { resolved, current, settings, .. } = inputs;
        let mut gainers_by_role = self.gainers(current, plan);
        for (id, role) in &self.roles {
            let Some(mut gainers) = gainers_by_role.remove(id) else { continue };
            if roles.is_blocked(&role.definition.name) {
                continue;
            }
            if settings.policy.assignment_mode == AssignmentMode::Replace {
                let with_other_role =
                    gainers.extract_if(.., |gainer| quota.held_by(gainer.user) > 0);
                role.warn_of_passed_over(with_other_role.count(), problems);
            }
            let most_held = gainers.iter().map(|gainer| quota.held_by(gainer.user)).max();
            let others = quota.kept_of(*id) + (gainers.len() as u32).saturating_sub(1);
            if let Some(limit) =
                most_held.and_then(|held| settings.policy.limit_reached(held, others))
            {
                role.reject_for_limit(limit, others + 1, problems);
                continue;
            }
            plan.reasons.insert(*id, role.rule.to_string());
            for gainer in gainers {
                quota.take(gainer.user, gainer.role);
                plan.granted.push(AssignmentChange {
                    user: gainer.user,
                    role: gainer.role,
                    email: resolved.address(gainer.person, current),
                    role_name: &role.definition.name,
                    owner: Owner::csv(BY_RULE),
                    validity: Validity::default(),
                });
            }
        }
    }

    /// For each role, those who meet its rule, may gain it, and do not have it in another way.
    fn gainers(&self, current: &Current, plan: &Plan<'_>) -> HashMap<RoleId, Vec<&Match>> {
        let granted_by_rows: HashSet<_> = (plan.granted.iter())
            .filter(|granted| self.roles.contains_key(&granted.role))
            .map(AssignmentChange::key)
            .collect();
        let mut is_stored = current.assignment_finder();
        let mut gainers: HashMap<RoleId, Vec<&Match>> = HashMap::default();
        for found in self.found.iter().filter(|found| found.may_gain) {
            if !is_stored(found.key()) && !granted_by_rows.contains(&found.key()) {
                gainers.entry(found.role).or_default().push(found);
            }
        }
        gainers
    }
}

impl RuledRole<'_> {
    fn warn_of_passed_over(&self, count: usize, problems: &mut Problems) {
        if count > 0 {
            let name = &self.definition.name;
            problems.warn(ProblemCode::RuleYields, self.cell, name, || {
                format!(
                    "The rule of {} skips {} with another role, because policy.assignment_mode is \
                     \"replace\".",
                    quoted(name),
                    counted(count, "user"),
                )
            });
        }
    }

    fn reject_for_limit(&self, limit: Limit, holders: u32, problems: &mut Problems) {
        let name = &self.definition.name;
        problems.reject(ProblemCode::LimitReached, self.cell, name, || {
            let (what, setting, most) = match limit {
                Limit::RolesPerUser(most) => {
                    ("give someone too many roles".to_owned(), "max_roles_per_user", most)
                }
                Limit::UsersPerRole(most) => {
                    (format!("give it {holders} holders"), "max_users_per_role", most)
                }
            };
            format!(
                "The rule of {} would {what}, so nobody new gets the role. Make the rule \
                 narrower, or raise policy.{setting} ({most}).",
                quoted(name)
            )
        });
    }
}

/// Looks at everyone who can match a rule, if any rule has a `!=` or a `~`.
fn gather_facts(
    inputs: Inputs<'_>,
    statuses: &Statuses,
    ruled: &BTreeMap<RoleId, RuledRole<'_>>,
) -> Facts {
    let Inputs { resolved, settings, .. } = inputs;
    let mut facts = Facts::default();
    if !ruled.values().any(|role| Facts::are_needed_by(&role.rule)) {
        return facts;
    }
    for described in resolved.described_people() {
        if statuses.of(described.person).is_listed() && !described.period.is_over(settings.today) {
            facts.add_user(&described.details.unpack());
        }
    }
    for scope in ruled.values().flat_map(|role| role.rule.scopes()) {
        if let UserScope::ManagerDirect(address) | UserScope::ManagerOrg(address) = scope
            && matches!(resolved.manager_named(&fold(address)), Some(Manager::Person(_)))
        {
            facts.add_manager(address);
        }
    }
    facts
}

/// Warns of each `!=` that names what nobody has. A typing error there would give the role to everybody.
fn warn_of_vacuous_conditions(
    ruled: &BTreeMap<RoleId, RuledRole<'_>>,
    facts: &Facts,
    problems: &mut Problems,
) {
    for RuledRole { definition, rule, cell } in ruled.values() {
        let mut conditions = rule.0.iter().flatten();
        if let Some(condition) =
            conditions.find(|condition| facts.is_vacuous(&facts.meaning_of(condition)))
        {
            let message = format!(
                "In the rule of {}, {} names something that no user has, so nobody gets the role \
                 through this condition. Check its spelling against the user file, and that the \
                 column is stored.",
                quoted(&definition.name),
                quoted(&condition.to_string()),
            );
            problems.warn(ProblemCode::EmptyRule, *cell, &rule.to_string(), || message);
        }
    }
}

/// The condition `All Users`, if a rule has it and everyone meets it. Where the site has a group of
/// that name, it is a group like any other.
fn condition_of_all_users(inputs: Inputs<'_>, matcher: &mut Matcher) -> Option<Condition> {
    let condition = matcher.group_condition(UserScope::ALL_USERS)?;
    let is_own_group = inputs.current.has_own_all_users
        || inputs.resolved.described_people().any(|person| {
            person.details.unpack().group_names().any(|name| same(name, UserScope::ALL_USERS))
        });
    if is_own_group { None } else { Some(condition) }
}

/// Warns of each rule, or alternative of a rule, that matches nobody.
fn warn_of_empty_rules(
    ruled: &BTreeMap<RoleId, RuledRole<'_>>,
    matcher: &Matcher,
    problems: &mut Problems,
) {
    let empty_groups = matcher.empty_groups();
    for (id, RuledRole { definition, rule, cell }) in ruled {
        let empty = (rule.0.iter().enumerate())
            .filter(|(position, _)| !matcher.has_matched(*id, *position));
        let empty = Rule(empty.map(|(_, conditions)| conditions.clone()).collect());
        let mut possible_values = rule.possible_values();
        let message = match possible_values.find(|(_, group)| empty_groups.contains(&*fold(group)))
        {
            Some((name, group)) => format!(
                "Nobody is in the group {}. If you mean another value of the same attribute, \
                 write {} there.",
                quoted(group),
                quoted(&format!("{name}={group}")),
            ),
            None if empty.0.is_empty() => continue,
            None => format!(
                "In the rule of {}, {} matches nobody. Check its spelling against the user file.",
                quoted(&definition.name),
                quoted(&empty.to_string()),
            ),
        };
        problems.warn(ProblemCode::EmptyRule, *cell, &rule.to_string(), || message);
    }
}

/// The roles that have a rule after the run. A row of the drop counts before what is stored.
fn ruled_roles<'a>(inputs: Inputs<'a>, roles: &Roles) -> BTreeMap<RoleId, RuledRole<'a>> {
    let Inputs { resolved, wanted, current, .. } = inputs;
    let new_addresses = NewAddresses::after(&resolved.address_changes);
    let mut ruled = BTreeMap::new();
    for role in current
        .roles
        .iter()
        .filter(|role| role.source == Source::Csv && !roles.deleted.contains(&role.id))
    {
        if role.definition.assign_to.is_some()
            && let Some(rule) = new_addresses.applied_to(&role.definition).assign_to
        {
            let cell = CellLocation::file(role.file.as_deref().unwrap_or("role.csv"));
            ruled.insert(role.id, RuledRole { definition: &role.definition, rule, cell });
        }
    }
    for row in &wanted.roles {
        if let Some(definition) = &row.definition
            && let Some(role) = roles.names.get(&definition.name)
            && role.source == Source::Csv
        {
            let cell = wanted.link_cell(row.location).column(BY_RULE);
            match definition.assign_to.clone() {
                Some(rule) => ruled.insert(role.id, RuledRole { definition, rule, cell }),
                None => ruled.remove(&role.id),
            };
        }
    }
    ruled
}
