//! What a run means for people: who gains and loses which role, the riskiest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashSet;
use futures_util::TryStreamExt;
use serde::Serialize;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::common_values::CommonValue;
use crate::model::{
    Action, Actions, Activity, CatalogScope, EntityDefinition, Event, Role, RoleDefinition, RoleId,
    ScopeKind, Subject, User, UserId, UserScope, Vocabulary, Wording, plain,
};
use crate::plan::{Grants, VocabularyChange, exceeds};
use crate::store::events::EventRange;
use crate::store::review::{self, ChangeFilter, RoleImpact};
use crate::store::{self, roles};

/// The most people, and the most effects, that are examined for common values. They keep the page
/// of a large run quick.
const MOST_EXAMINED: usize = 30_000;
const MOST_EFFECTS_EXAMINED: usize = 20;

keyword_enum! {
    pub enum Risk { High = "high", Medium = "medium", Low = "low" }
}

keyword_enum! {
    pub enum Direction { Gain = "gain", Loss = "loss" }
}

/// `subject`, `activity` and `role_id` name the changes that cause it.
#[derive(Debug, Serialize, ToSchema)]
pub struct Effect {
    pub risk: Risk,
    pub direction: Direction,
    pub subject: Subject,
    pub activity: Activity,
    /// Null for those who are deactivated, and so lose every role.
    pub role_id: Option<RoleId>,
    pub role: Option<String>,
    pub people: i64,
    /// The first three emails.
    pub examples: Vec<String>,
    /// What the role grants, or how it changes.
    pub details: String,
    /// For those who are deactivated, how many hold a role. Null for the other effects.
    pub people_with_roles: Option<i64>,
    /// A value that most of the people have, and far fewer others. Null if none was found.
    pub in_common: Option<CommonValue>,
    /// `details` in the plain wording.
    #[serde(skip)]
    pub plain_details: String,
    #[serde(skip)]
    sample: Vec<UserId>,
    #[serde(skip)]
    power: u32,
}

/// The effects of these events, by risk. Within one risk, gains come before losses, and then the
/// role that can do more comes first.
pub async fn effects(tx: &mut PgConnection, range: EventRange) -> store::Result<Vec<Effect>> {
    let impacts = review::impact_by_role(tx, range).await?;
    let of_roles = ChangeFilter { subject: Some(Subject::Role), ..ChangeFilter::default() };
    let revisions: BTreeMap<Option<RoleId>, Event> = review::changes(tx, range, &of_roles, None)
        .await?
        .map_ok(|recorded| (recorded.event.role.as_ref().map(|role| role.id), recorded.event))
        .try_collect()
        .await?;
    let vocabularies = match store::vocabulary::change_in(tx, range).await? {
        Some(change) => change,
        None => {
            let vocabulary = store::vocabulary::load(tx).await?;
            VocabularyChange { before: vocabulary.clone(), after: vocabulary }
        }
    };
    let ids: Vec<RoleId> = impacts.iter().filter_map(|impact| impact.role_id).collect();
    let stored = roles::by_ids(tx, &ids).await?;
    let stored: BTreeMap<_, _> = stored.iter().map(|role| (Some(role.id), role)).collect();

    let effect = |impact: RoleImpact| {
        let revision = revisions.get(&impact.role_id);
        let unchanged = || stored.get(&impact.role_id).map(|role| (*role).clone());
        let (before, after) = revision.map_or_else(|| (unchanged(), unchanged()), Event::snapshots);
        let definition = |role: Option<Role>| role.map(|role| role.definition);
        Effect::of(impact, definition(before), definition(after), revision, &vocabularies)
    };
    let mut effects: Vec<Effect> = impacts.into_iter().filter_map(effect).collect();
    effects.sort_by_key(|effect| {
        (effect.risk, effect.direction, Reverse((effect.power, effect.people)), effect.role_id)
    });
    find_common_values(tx, range, &mut effects).await?;
    Ok(effects)
}

/// Sets `in_common` for the first effects, until [`MOST_EXAMINED`] people have been looked at.
async fn find_common_values(
    tx: &mut PgConnection,
    range: EventRange,
    effects: &mut [Effect],
) -> store::Result<()> {
    let mut ids: Vec<UserId> = Vec::new();
    let mut examined = Vec::new();
    for effect in effects.iter_mut().filter(|effect| effect.people > 1).take(MOST_EFFECTS_EXAMINED)
    {
        if ids.len() + effect.sample.len() <= MOST_EXAMINED {
            ids.extend(&effect.sample);
            examined.push(effect);
        }
    }
    if examined.is_empty() {
        return Ok(());
    }
    let everyone = review::sample_of_active_users(tx).await?;
    ids.extend(&everyone);
    let users = review::users_after(tx, range, &ids).await?;
    for effect in examined {
        let sample: HashSet<&UserId> = effect.sample.iter().collect();
        let affected: Vec<&User> = sample.iter().filter_map(|id| users.get(*id)).collect();
        let others: Vec<&User> = everyone
            .iter()
            .filter(|id| !sample.contains(id))
            .filter_map(|id| users.get(id))
            .collect();
        effect.in_common = CommonValue::find(&affected, &others);
    }
    Ok(())
}

impl Effect {
    /// The effect on one group of people. It is `None` for a change to a role that leaves its
    /// holders with what they had.
    fn of(
        impact: RoleImpact,
        before: Option<RoleDefinition>,
        after: Option<RoleDefinition>,
        revision: Option<&Event>,
        vocabularies: &VocabularyChange,
    ) -> Option<Self> {
        let RoleImpact {
            subject,
            activity,
            role_id,
            role_name,
            people,
            examples,
            sample,
            people_with_roles,
        } = impact;
        let old = Vec::from_iter(before.as_ref().filter(|role| role.active));
        let new = Vec::from_iter(after.as_ref().filter(|role| role.active));
        let old = Grants { roles: &old, vocabulary: &vocabularies.before };
        let new = Grants { roles: &new, vocabulary: &vocabularies.after };
        let (direction, role) = match activity {
            Activity::Assigned | Activity::Reactivated => (Direction::Gain, after.as_ref()),
            Activity::Updated if exceeds(new, old) => (Direction::Gain, after.as_ref()),
            Activity::Updated if !exceeds(old, new) => return None,
            _ => (Direction::Loss, before.as_ref()),
        };
        let vocabulary = match direction {
            Direction::Gain => new.vocabulary,
            Direction::Loss => old.vocabulary,
        };
        let details = match revision {
            Some(revision) if subject == Subject::Role => revision.details(),
            _ => role.map(|role| summary(role, vocabulary)).unwrap_or_default(),
        };
        let plain_details = match revision {
            Some(revision) if subject == Subject::Role => revision.details_in(Wording::Plain),
            _ => role.map(|role| plain_summary(role, vocabulary)).unwrap_or_default(),
        };
        let (risk, power) = match role {
            Some(role) if role.active => (risk(role, vocabulary), power(role, vocabulary)),
            Some(_) => (Risk::Low, 0),
            // They are locked out, or the role is gone and nobody can tell what it granted.
            None => (Risk::High, u32::MAX),
        };
        let role = role_name;
        Some(Self {
            risk,
            direction,
            subject,
            activity,
            role_id,
            role,
            people,
            examples,
            details,
            people_with_roles,
            in_common: None,
            plain_details,
            sample,
            power,
        })
    }
}

/// One entity of a role, with the actions on it.
struct Grant<'a> {
    entity: &'a EntityDefinition,
    actions: &'a Actions,
}

impl Grant<'_> {
    /// An application's own actions count as writing, since nothing says that they are harmless.
    fn may_write(&self) -> bool {
        let harmless = [Action::READ, Action::ENROLL, Action::REPORT];
        self.actions.iter().any(|action| !harmless.contains(action))
    }
}

fn grants<'a>(role: &'a RoleDefinition, vocabulary: &'a Vocabulary) -> Vec<Grant<'a>> {
    let grant = |(entity, actions)| Some(Grant { entity: vocabulary.get(entity)?, actions });
    role.permissions.iter().filter_map(grant).collect()
}

fn risk(role: &RoleDefinition, vocabulary: &Vocabulary) -> Risk {
    let of_grant = |grant: Grant<'_>| match grant.may_write() {
        true if grant.entity.is_sensitive => Risk::High,
        true if grant.actions.contains(&Action::DELETE) && role.catalogs == CatalogScope::All => {
            Risk::High
        }
        true => Risk::Medium,
        false => Risk::Low,
    };
    grants(role, vocabulary).into_iter().map(of_grant).min().unwrap_or(Risk::Low)
}

/// A score for how much the role can do. It only orders roles of the same risk.
fn power(role: &RoleDefinition, vocabulary: &Vocabulary) -> u32 {
    let of_grant = |grant: Grant<'_>| {
        let weight = if grant.entity.is_sensitive && grant.may_write() { 100 } else { 1 };
        weight * grant.actions.iter().count() as u32
    };
    let reach = 1
        + u32::from(role.catalogs == CatalogScope::All)
        + u32::from(role.user_scope == UserScope::All);
    reach * grants(role, vocabulary).into_iter().map(of_grant).sum::<u32>()
}

/// The role in one line, such as `Setting FULL, Course READ; all catalogs; users Department=Sales`.
fn summary(role: &RoleDefinition, vocabulary: &Vocabulary) -> String {
    let mut grants = grants(role, vocabulary);
    grants.sort_by_key(|grant| (!grant.may_write(), !grant.entity.is_sensitive));
    let describe =
        |grant: &Grant<'_>| format!("{} {}", grant.entity.label, grant.entity.cell(grant.actions));
    let grants: Vec<_> = grants.iter().map(describe).collect();
    if !role.active || grants.is_empty() {
        return "It grants nothing for now".to_owned();
    }
    let catalogs = match &role.catalogs {
        CatalogScope::All => "all catalogs".to_owned(),
        CatalogScope::Only(none) if none.is_empty() => "no catalog".to_owned(),
        some => format!("catalogs {some}"),
    };
    let users = match &role.user_scope {
        UserScope::All => "all users".to_owned(),
        UserScope::Nobody => "no users".to_owned(),
        some => format!("users {some}"),
    };
    let mut parts = vec![grants.join(", ")];
    if role.catalogs != CatalogScope::default() || vocabulary.requires_scope(ScopeKind::Catalog) {
        parts.push(catalogs);
    }
    if role.user_scope != UserScope::Nobody || vocabulary.requires_scope(ScopeKind::User) {
        parts.push(users);
    }
    parts.join("; ")
}

/// The role in sentences, such as `The role gives access to Course (read). It applies to all catalogs.`
fn plain_summary(role: &RoleDefinition, vocabulary: &Vocabulary) -> String {
    let mut grants = grants(role, vocabulary);
    if !role.active || grants.is_empty() {
        return "At present this role gives no permissions.".to_owned();
    }
    grants.sort_by_key(|grant| (!grant.may_write(), !grant.entity.is_sensitive));
    let describe = |grant: &Grant<'_>| {
        if *grant.actions == grant.entity.actions && grant.actions.iter().count() > 1 {
            format!("{} (everything)", grant.entity.label)
        } else {
            format!("{} ({})", grant.entity.label, plain::actions(grant.actions))
        }
    };
    let mut text =
        format!("The role gives access to {}.", plain::list(grants.iter().map(describe)));
    let mut scopes = Vec::new();
    if role.catalogs != CatalogScope::default() {
        scopes.push(plain::catalogs(&role.catalogs));
    }
    if role.user_scope != UserScope::Nobody {
        scopes.push(plain::users(&role.user_scope));
    }
    if !scopes.is_empty() {
        text += &format!(" It applies to {}.", scopes.join(", and to "));
    }
    text
}
