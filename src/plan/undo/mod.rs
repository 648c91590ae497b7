//! Plans the reverse of a run from its audit events. Whatever has been changed since stays.

mod users;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use serde::Deserialize;

use super::addresses;
use super::changes::{AssignmentChange, Change, Plan, Redating};
use super::current::Current;
use super::policy::{AssignmentMode, Policy};
use super::role_names::{Holder, RoleNames};
use super::seats::Seats;
use crate::model::graph::nodes_on_cycles;
use crate::model::text::quoted;
use crate::model::{
    Activity, Event, Expiry, Named, Org, OrgId, Owner, Problems, Role, RoleId, Site, Source,
    Subject, UserId, Validity,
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
    orgs: Vec<Change<Org>>,
    roles: Vec<Change<Role>>,
    users: users::Users,
    assigned: Vec<(UserId, RoleId)>,
    revoked: Vec<(Named<UserId>, Named<RoleId>, StoredOwner)>,
    redated: Vec<(Named<UserId>, Named<RoleId>, Validity)>,
    users_assigned_since: HashSet<UserId>,
    roles_assigned_since: HashSet<RoleId>,
}

impl Undo {
    /// `None` if the event is not one that a run writes.
    pub fn add(&mut self, event: Event) -> Option<()> {
        fn change<T>((before, after): (Option<T>, Option<T>)) -> Option<Change<T>> {
            (before.is_some() || after.is_some()).then_some(Change { before, after })
        }
        match (event.subject, event.activity) {
            (Subject::Org, _) => self.orgs.push(change(event.snapshots())?),
            (Subject::Role, _) => self.roles.push(change(event.snapshots())?),
            (Subject::User, _) => self.users.add(&event)?,
            (Subject::Assignment, Activity::Assigned) => {
                self.assigned.push((event.user?.id, event.role?.id))
            }
            (Subject::Assignment, Activity::Updated) => {
                let before: StoredOwner = event.snapshots().0?;
                self.redated.push((event.user?, event.role?, before.validity()));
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
        let mut kept = |what: String| problems.warn("kept", Site::file("rollback"), "", || what);
        let moves = self.users.undo(current, today, &mut plan, &mut kept);

        let mut seats = Seats::new(current, policy);
        let position = |user, role| {
            current.assignments_of(user).find(|at| current.assignments[*at].role == role)
        };
        let is_csv =
            |at: &usize| current.owner(current.assignments[*at].owner).source == Source::Csv;
        self.assigned
            .iter()
            .filter_map(|(user, role)| position(*user, *role))
            .filter(is_csv)
            .for_each(|at| seats.revoke(at));

        let roles = self.undo_roles(current, &seats, &mut plan, &mut kept);
        let restored: HashSet<RoleId> =
            self.roles.iter().filter_map(|it| Some(it.before.as_ref()?.id)).collect();
        addresses::follow(
            &moves,
            current,
            |role| role.source == Source::Csv && restored.contains(&role.id),
            &mut plan,
        );
        for (user, role, owner) in &self.revoked {
            if current.user(user.id).is_none()
                || position(user.id, role.id).is_some_and(|at| !seats.is_revoked(at))
            {
                continue;
            }
            if roles.contains(&role.id) && self.has_room(user.id, role.id, policy, &mut seats) {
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
                    "{} does not get {} back: the role or the seat has since gone to something else.",
                    user.name,
                    quoted(&role.name)
                ));
            }
        }
        for (user, role, validity) in &self.redated {
            match current.assignment(user.id, role.id) {
                Some(stored) => {
                    let stored = AssignmentChange::of_stored(stored, current);
                    plan.redated.push(Redating { stored, validity: *validity });
                }
                None => kept(format!(
                    "{} does not get the former end of {} back, because that assignment has since ended.",
                    user.name,
                    quoted(&role.name)
                )),
            }
        }
        seats.finish(&mut plan);
        let mut pins = addresses::pins_after(&moves, current);
        addresses::restore_pins(&mut pins, &plan);
        plan.pins = (pins != current.pins).then_some(pins);
        self.undo_orgs(current, &mut plan, &mut kept);
        plan
    }

    /// Former holders get their place back whatever the limits, unless it has since been given away.
    fn has_room(&self, user: UserId, role: RoleId, policy: &Policy, seats: &mut Seats<'_>) -> bool {
        let has_gained = self.users_assigned_since.contains(&user);
        if policy.assignment_mode == AssignmentMode::Replace
            && has_gained
            && seats.kept_by(user) > 0
        {
            return false;
        }
        let is_contested = has_gained || self.roles_assigned_since.contains(&role);
        let has_room = !is_contested || seats.limit_reached(user, role).is_none();
        if has_room {
            seats.take(user, role);
        }
        has_room
    }

    /// Returns the roles that exist afterwards.
    fn undo_roles(
        &self,
        current: &Current,
        seats: &Seats<'_>,
        plan: &mut Plan<'_>,
        kept: &mut impl FnMut(String),
    ) -> HashSet<RoleId> {
        let mut deleted = HashSet::default();
        let mut restored: Vec<(Option<&Role>, Role)> = Vec::new();
        for Change { before, after } in &self.roles {
            let stored = after.as_ref().and_then(|role| current.role(role.id));
            match (before, after, stored) {
                (Some(before), None, _) => restored.push((None, before.clone())),
                (Some(before), Some(after), Some(stored)) => {
                    restored.push((Some(stored), revert(current, before, after, stored)))
                }
                (None, Some(after), Some(stored)) => {
                    if stored.definition == after.definition
                        && stored.org == after.org
                        && seats.kept_of(stored.id) == 0
                    {
                        deleted.insert(stored.id);
                        plan.roles.extend(Change::between(Some(stored), None));
                    } else {
                        kept(format!(
                            "The role {} stays, because it has since been edited, moved or assigned.",
                            quoted(stored.name())
                        ));
                    }
                }
                _ => {}
            }
        }
        let mut names =
            RoleNames::of(current.roles.iter().filter(|role| !deleted.contains(&role.id)));
        let claims: Vec<_> = restored.iter().map(|(_, role)| Holder::of(role)).collect();
        for ((stored, role), obstacle) in restored.iter().zip(names.claim(&claims)) {
            match obstacle {
                None => plan.roles.extend(Change::between(*stored, Some(role.clone()))),
                Some(_) => kept(format!(
                    "The role {} is not restored, because another role has since taken its name.",
                    quoted(role.name())
                )),
            }
        }
        names.holders().map(|holder| holder.id).collect()
    }

    fn undo_orgs(&self, current: &Current, plan: &mut Plan<'_>, kept: &mut impl FnMut(String)) {
        let mut orgs = current.orgs.clone();
        let mut created = HashSet::default();
        for Change { before, after } in &self.orgs {
            let Some((after, at)) =
                after.as_ref().and_then(|org| Some((org, current.org_position(org.id)?)))
            else {
                continue;
            };
            let org = &mut orgs[at];
            let Some(before) = before else {
                created.extend((org == after).then_some(org.id));
                continue;
            };
            org.name.clone_from(&before.name);
            if org.parent == after.parent
                && before.parent_id().is_none_or(|id| current.org_position(id).is_some())
            {
                (org.parent, org.feed_parent_id) = (before.parent.clone(), before.feed_parent_id);
            }
        }
        loop {
            let mut moves =
                nodes_on_cycles(orgs.len(), |at| current.org_position(orgs[at].parent_id()?));
            moves.retain(|at| orgs[*at].parent != current.orgs[*at].parent);
            if moves.is_empty() {
                break;
            }
            for at in moves {
                kept(format!(
                    "The org {} is not moved back, because that would now make a cycle.",
                    quoted(&orgs[at].customer_id)
                ));
                orgs[at] = current.orgs[at].clone();
            }
        }

        // A new org stays if anything that stays lies inside it.
        let planned: HashMap<RoleId, Option<&Role>> = plan
            .roles
            .iter()
            .filter_map(|it| Some((it.before.as_ref()?.id, it.after.as_ref())))
            .collect();
        let roles = current
            .roles
            .iter()
            .filter_map(|role| planned.get(&role.id).copied().unwrap_or(Some(role)));
        let staying =
            orgs.iter().filter(|org| !created.contains(&org.id)).filter_map(Org::parent_id);
        let mut needed: Vec<OrgId> =
            roles.filter_map(|role| Some(role.org.as_ref()?.id)).chain(staying).collect();
        while let Some(id) = needed.pop() {
            if created.remove(&id) {
                needed.extend(current.org_position(id).and_then(|at| orgs[at].parent_id()));
            }
        }
        for (stored, org) in current.orgs.iter().zip(orgs) {
            plan.orgs
                .extend(Change::between(Some(stored), (!created.contains(&org.id)).then_some(org)));
        }
    }
}

/// A CSV role goes back whole. Of an org role only the name and place are the feed's to give back.
fn revert(current: &Current, before: &Role, after: &Role, stored: &Role) -> Role {
    let mut role = stored.clone();
    if stored.source == Source::Csv {
        (role.definition, role.file) = (before.definition.clone(), before.file.clone());
    } else if stored.source == Source::Org {
        role.definition.name.clone_from(&before.definition.name);
        role.shared_title.clone_from(&before.shared_title);
    }
    if stored.org == after.org
        && before.org.as_ref().is_none_or(|org| current.org_position(org.id).is_some())
    {
        (role.org, role.feed_org_id) = (before.org.clone(), before.feed_org_id);
    }
    role
}
