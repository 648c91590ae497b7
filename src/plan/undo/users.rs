//! Gives users back what a run found. Those whom it created are deactivated, and give up an address
//! that someone else gets back.

use chrono::NaiveDate;
use foldhash::HashMap;

use crate::model::text::{fold, same};
use crate::model::{
    Activity, Digest, Event, Owner, Presence, Shelf, Shelved, Source, Span, Term, User, UserId,
};
use crate::plan::addresses::{Move, stand_in};
use crate::plan::changes::{Amendment, Plan, UserChange};
use crate::plan::current::{Current, CurrentUser};

/// A user as the run found them, packed so that a million fit in memory.
#[derive(Debug)]
struct Updated {
    id: UserId,
    email: Span,
    manager: Span,
    rest: Shelved,
    term: Term,
    presence: Presence,
    /// An index into [`Users::owners`].
    owner: u32,
    digest_after: Digest,
    presence_after: Presence,
}

#[derive(Debug, Default)]
pub struct Users {
    created: Vec<UserId>,
    updated: Vec<Updated>,
    emails: String,
    shelf: Shelf,
    owners: Vec<(Source, Option<String>)>,
}

impl Users {
    pub fn add(&mut self, event: &Event) -> Option<()> {
        let id = event.user.as_ref()?.id;
        if event.activity == Activity::Created {
            self.created.push(id);
            return Some(());
        }
        let (Some(before), Some(after)) = event.snapshots::<User>() else { return None };
        let digest_after = after.digest();
        let [email, manager] = [&*before.email, before.manager.as_deref().unwrap_or_default()]
            .map(|it| Span::append(&mut self.emails, |text| text.push_str(it)));
        let rest = before.with_details(|details| self.shelf.put(details));
        let (term, presence, owner) =
            (before.term(), before.presence(), (before.source, before.file));
        let owner = self.owners.iter().position(|it| *it == owner).unwrap_or_else(|| {
            self.owners.push(owner);
            self.owners.len() - 1
        }) as u32;
        self.updated.push(Updated {
            id,
            email,
            manager,
            rest,
            term,
            presence,
            owner,
            digest_after,
            presence_after: after.presence(),
        });
        Some(())
    }

    /// Returns the addresses that change.
    pub fn undo<'a>(
        &'a self,
        current: &'a Current,
        today: NaiveDate,
        plan: &mut Plan<'a>,
        kept: &mut impl FnMut(String),
    ) -> Vec<Move> {
        let (mut moves, yielding) = self.moves(current, kept);
        let is_moving = |id: UserId| moves.binary_search_by_key(&id, |it| it.user).is_ok();
        for user in &self.updated {
            let Some(stored) = current.user(user.id) else { continue };
            let [email, manager] = [user.email, user.manager].map(|it| it.of(&self.emails));
            let is_restored = stored.digest == user.digest_after
                && (same(email, current.email(stored)) || is_moving(user.id));
            let details = is_restored.then(|| self.shelf.get(user.rest, email, manager));
            // A later file may have said of someone absent that they have left.
            let has_left_since =
                stored.presence == Presence::Left && user.presence_after != Presence::Left;
            let now = if has_left_since { Presence::Left } else { user.presence }
                .barred(stored.is_barred(if is_restored { user.term } else { stored.term }, today));
            if is_restored || stored.presence != now {
                let (source, file) = &self.owners[user.owner as usize];
                let owner = Owner { source: *source, file: file.as_deref() };
                plan.changed_users.push(UserChange {
                    details,
                    ..UserChange::of_presence(stored, now, owner, today)
                });
            }
        }
        for stored in self.created.iter().filter_map(|id| current.user(*id)) {
            let from = current.email(stored);
            let email = yielding
                .contains(&stored.id)
                .then(|| stand_in(from, current.employee_id(stored), stored.id));
            moves.extend(email.clone().map(|to| Move {
                user: stored.id,
                from: from.to_owned(),
                to,
            }));
            if stored.presence.is_listed() || email.is_some() {
                let change = UserChange::of_presence(
                    stored,
                    Presence::Absent,
                    current.owner(stored.owner),
                    today,
                );
                let amendment = email.map(|email| {
                    Box::new(Amendment { email: Some(email), ..Amendment::default() })
                });
                plan.changed_users.push(UserChange { amendment, ..change });
            }
        }
        plan.changed_users.sort_unstable_by_key(|change| change.id);
        moves.sort_by_key(|it| it.user);
        moves
    }

    /// Who gets their address back, in id order, and which of the created users make way for that.
    fn moves(
        &self,
        current: &Current,
        kept: &mut impl FnMut(String),
    ) -> (Vec<Move>, foldhash::HashSet<UserId>) {
        let back = |user: &Updated| {
            let stored = current.user(user.id).filter(|it| it.digest == user.digest_after)?;
            let (from, to) = (current.email(stored), user.email.of(&self.emails));
            (!same(from, to)).then(|| Move {
                user: user.id,
                from: from.to_owned(),
                to: to.to_owned(),
            })
        };
        let mut moves: Vec<Move> = self.updated.iter().filter_map(back).collect();
        moves.sort_by_key(|it| it.user);
        let everyone = current.users.iter().filter(|_| !moves.is_empty());
        let holders: HashMap<_, &CurrentUser> =
            everyone.map(|it| (fold(current.email(it)), it)).collect();
        let created: foldhash::HashSet<UserId> =
            self.created.iter().copied().filter(|_| !moves.is_empty()).collect();
        let holder = |it: &Move| holders.get(&fold(&it.to)).map(|holder| holder.id);
        loop {
            let moving: foldhash::HashSet<UserId> = moves.iter().map(|it| it.user).collect();
            let is_blocked = |it: &mut Move| {
                holder(it).is_some_and(|id| !moving.contains(&id) && !created.contains(&id))
            };
            let blocked: Vec<Move> = moves.extract_if(.., is_blocked).collect();
            if blocked.is_empty() {
                let yielding =
                    moves.iter().filter_map(holder).filter(|id| created.contains(id)).collect();
                return (moves, yielding);
            }
            for Move { from, to, .. } in blocked {
                kept(format!(
                    "{from} does not get {to} back, because someone else has that address now."
                ));
            }
        }
    }
}
