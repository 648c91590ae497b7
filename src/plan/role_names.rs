//! Role names are unique across all sources.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::model::text::fold;
use crate::model::{Role, RoleId, Source};

#[derive(Debug, Clone, Copy)]
pub struct Holder<'a> {
    pub id: RoleId,
    pub name: &'a str,
    pub source: Source,
}

/// Who holds which name.
#[derive(Debug, Default)]
pub struct RoleNames<'a>(HashMap<Cow<'a, str>, Holder<'a>>);

impl<'a> RoleNames<'a> {
    pub fn of(roles: impl Iterator<Item = &'a Role>) -> Self {
        let holder =
            |role: &'a Role| Holder { id: role.id, name: role.name(), source: role.source };
        Self(roles.map(|role| (fold(role.name()), holder(role))).collect())
    }

    pub fn get(&self, name: &str) -> Option<Holder<'a>> {
        self.0.get(&*fold(name)).copied()
    }

    pub fn insert(&mut self, holder: Holder<'a>) {
        self.0.insert(fold(holder.name), holder);
    }

    pub fn holders(&self) -> impl Iterator<Item = Holder<'a>> {
        self.0.values().copied()
    }

    /// Gives roles the names that they claim, all at once so that two may swap. Returns, for each
    /// claim that fails, the role in its way.
    pub fn claim(&mut self, claims: &[Holder<'a>]) -> Vec<Option<Holder<'a>>> {
        let mut obstacles = vec![None; claims.len()];
        loop {
            let standing = claims.iter().zip(&obstacles).filter(|(_, obstacle)| obstacle.is_none());
            let claimed: HashMap<RoleId, Cow<'a, str>> =
                standing.map(|(claim, _)| (claim.id, fold(claim.name))).collect();
            let mut names = self.0.clone();
            names.retain(|name, holder| {
                claimed.get(&holder.id).is_none_or(|new_name| new_name == name)
            });
            // A role whose claim fails keeps its old name, which another claim may have counted on.
            let mut is_settled = true;
            for (claim, obstacle) in
                claims.iter().zip(&mut obstacles).filter(|(_, obstacle)| obstacle.is_none())
            {
                let holder = names.entry(fold(claim.name)).or_insert(*claim);
                if holder.id == claim.id {
                    *holder = *claim;
                } else {
                    (*obstacle, is_settled) = (Some(*holder), false);
                }
            }
            if is_settled {
                self.0 = names;
                return obstacles;
            }
        }
    }
}
