//! Plans the reverse of a run from its audit events. Whatever has been changed since stays.

mod definitions;
mod users;
mod vocabulary;

use chrono::NaiveDate;
use foldhash::HashSet;
use serde::Deserialize;

use super::addresses;
use super::changes::{AssignmentChange, AssignmentUpdate, Change, Plan, VocabularyChange};
use super::current::Current;
use super::pins::{NewAddresses, Pins};
use super::policy::{AssignmentMode, Policy};
use super::quota::AssignmentQuota;
use super::resolve::pins_after;
use crate::model::text::{quoted, same};
use crate::model::{
    Activity, CellLocation, DigestSeed, Event, Expiry, Named, Org, Owner, ProblemCode, Problems,
    Role, RoleId, Source, Subject, UserId, Validity,
};

#[derive(Debug, Deserialize)]
struct StoredOwner {
    source: Source,
    file: Option<String>,
    valid_until: Option<Expiry>,
    stated_until: Option<Expiry>,
}

impl StoredOwner {
    fn validity(&self) -> Validity {
        Validity { until: self.valid_until, stated: self.stated_until }
    }

    fn borrowed(&self) -> Owner<'_> {
        Owner { source: self.source, file: self.file.as_deref() }
    }
}

/// What a run did, gathered from its events.
#[derive(Debug, Default)]
pub struct Undo {
    vocabulary: Option<VocabularyChange>,
    orgs: Vec<Change<Org>>,
    roles: Vec<Change<Role>>,
    users: users::Users,
    assigned: Vec<(UserId, RoleId)>,
    revoked: Vec<(Named<UserId>, Named<RoleId>, StoredOwner)>,
    updated_assignments: Vec<(Named<UserId>, Named<RoleId>, StoredOwner)>,
    users_assigned_since: HashSet<UserId>,
    roles_assigned_since: HashSet<RoleId>,
}

impl Undo {
    /// `None` if the event is not one that a run writes.
    pub fn add(&mut self, event: Event, seed: DigestSeed) -> Option<()> {
        fn change<T>((before, after): (Option<T>, Option<T>)) -> Option<Change<T>> {
            (before.is_some() || after.is_some()).then_some(Change { before, after })
        }
        match (event.subject, event.activity) {
            (Subject::Vocabulary, _) => self.vocabulary = Some(VocabularyChange::of_event(&event)?),
            (Subject::Org, _) => self.orgs.push(change(event.snapshots())?),
            (Subject::Role, _) => self.roles.push(change(event.snapshots())?),
            (Subject::User, _) => self.users.add(&event, seed)?,
            (Subject::Assignment, Activity::Assigned) => {
                self.assigned.push((event.user?.id, event.role?.id))
            }
            (Subject::Assignment, Activity::Updated) => {
                let before: StoredOwner = event.snapshots().0?;
                self.updated_assignments.push((event.user?, event.role?, before));
            }
            (Subject::Assignment, _) => {
                let owner = event.snapshots().0?;
                self.revoked.push((event.user?, event.role?, owner));
            }
            _ => return None,
        }
        Some(())
    }

    /// For an event that came after the run.
    pub fn add_later(&mut self, event: Event) {
        if event.activity == Activity::Assigned {
            self.users_assigned_since.extend(event.user.map(|user| user.id));
            self.roles_assigned_since.extend(event.role.map(|role| role.id));
        }
    }

    pub fn plan<'a>(
        &'a self,
        current: &'a Current,
        policy: &'a Policy,
        today: NaiveDate,
        problems: &mut Problems,
    ) -> Plan<'a> {
        let mut plan = Plan::default();
        let mut kept = |what: String| {
            problems.warn(ProblemCode::Kept, CellLocation::file("rollback"), "", || what)
        };
        let users::Addresses { changes: address_changes, not_restored } =
            self.users.undo(current, today, &mut plan, &mut kept);

        let mut quota = AssignmentQuota::new(current, policy);
        let position = |user, role| {
            current.assignments_of(user).find(|at| current.assignments[*at].role == role)
        };
        let is_csv =
            |at: &usize| current.owner(current.assignments[*at].owner).source == Source::Csv;
        self.assigned
            .iter()
            .filter_map(|(user, role)| position(*user, *role))
            .filter(is_csv)
            .for_each(|at| quota.revoke(at));

        let roles = self.undo_roles(current, &quota, &mut plan, &mut kept);
        // A restored role names its managers as it did before the run, which a rollback may not bring back.
        let not_restored = NewAddresses::after(&not_restored);
        for role in plan.roles.iter_mut().filter_map(|change| change.after.as_mut()) {
            if role.source == Source::Csv {
                role.definition = not_restored.applied_to(&role.definition);
            }
        }
        plan.roles.retain(|change| change.before != change.after);
        let restored: HashSet<RoleId> =
            self.roles.iter().filter_map(|change| Some(change.before.as_ref()?.id)).collect();
        addresses::follow(
            &address_changes,
            current,
            |role| role.source == Source::Csv && restored.contains(&role.id),
            &mut plan,
        );
        if let Some(change) = &self.vocabulary {
            vocabulary::undo(change, &restored, current, &mut plan, &mut kept);
        }
        for (user, role, owner) in &self.revoked {
            if current.user(user.id).is_none()
                || position(user.id, role.id).is_some_and(|at| !quota.is_revoked(at))
            {
                continue;
            }
            if roles.contains(&role.id) && self.has_room(user.id, role.id, policy, &mut quota) {
                let validity = owner.validity();
                let (email, role_name, owner) = (&*user.name, &*role.name, owner.borrowed());
                plan.granted.push(AssignmentChange {
                    user: user.id,
                    role: role.id,
                    email,
                    role_name,
                    owner,
                    validity,
                });
            } else {
                kept(format!(
                    "{} does not get {} back, because the role no longer exists, or because a \
                     limit in [policy] does not allow the assignment now.",
                    user.name,
                    quoted(&role.name)
                ));
            }
        }
        for (user, role, before) in &self.updated_assignments {
            match current.assignment(user.id, role.id) {
                Some(stored) => {
                    let stored = AssignmentChange::of_stored(stored, current);
                    let is_csv = stored.owner.source == Source::Csv;
                    let new_owner = before
                        .file
                        .as_deref()
                        .filter(|file| is_csv && stored.owner.file != Some(file));
                    plan.assignment_owner_changes
                        .extend(new_owner.map(|file| (user.id, role.id, file)));
                    plan.updated_assignments.push(AssignmentUpdate {
                        stored,
                        validity: before.validity(),
                        new_owner,
                    });
                }
                None => kept(format!(
                    "For {}, the former end date of {} is not restored, because that assignment \
                     no longer exists.",
                    user.name,
                    quoted(&role.name)
                )),
            }
        }
        quota.finish(&mut plan);
        let mut pins = pins_after(&address_changes, &[], current);
        restore_pins(&mut pins, &plan);
        plan.pins = (pins != current.pins).then_some(pins);
        self.undo_orgs(current, &mut plan, &mut kept);
        plan
    }

    /// Former holders get their place back whatever the limits, unless it has since been given away.
    fn has_room(
        &self,
        user: UserId,
        role: RoleId,
        policy: &Policy,
        quota: &mut AssignmentQuota<'_>,
    ) -> bool {
        let has_gained = self.users_assigned_since.contains(&user);
        if policy.assignment_mode == AssignmentMode::Replace
            && has_gained
            && quota.kept_by(user) > 0
        {
            return false;
        }
        let is_contested = has_gained || self.roles_assigned_since.contains(&role);
        let has_room = !is_contested || quota.limit_reached(user, role).is_none();
        if has_room {
            quota.take(user, role);
        }
        has_room
    }
}

/// Puts a lifted pin back in force if the rollback brings its row back.
fn restore_pins(pins: &mut Pins, plan: &Plan<'_>) {
    for (key, pin) in pins.iter_mut().filter(|(_, pin)| pin.is_lifted) {
        let comes_back = if key.is_scope {
            let mut roles = plan.roles.iter().filter_map(|change| change.after.as_ref());
            roles.any(|role| same(role.name(), &key.role))
        } else {
            let start = plan.granted.partition_point(|granted| Some(granted.user) < pin.user);
            let mut theirs =
                plan.granted[start..].iter().take_while(|granted| Some(granted.user) == pin.user);
            theirs.any(|granted| same(granted.role_name, &key.role))
        };
        pin.is_lifted = !comes_back;
    }
}
