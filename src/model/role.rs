//! A role, and what it grants.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use super::{
    Actions, CatalogScope, Entity, FolderScope, OrgId, OrgRef, Owner, RoleId, Rule, Source,
    UserScope,
};

/// Explicit grants, in the order of their entities. An entity with no grant has no entry.
///
/// It is a list, because a map would take several times the memory for so few entries.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(from = "BTreeMap<Entity, Actions>")]
pub struct Permissions(Box<[(Entity, Actions)]>);

impl Permissions {
    pub fn on(&self, entity: &Entity) -> &Actions {
        static NO_ACTIONS: Actions = Actions::NONE;
        self.iter()
            .find(|(granted, _)| *granted == entity)
            .map_or(&NO_ACTIONS, |(_, actions)| actions)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Entity, &Actions)> {
        self.0.iter().map(|(entity, actions)| (entity, actions))
    }
}

impl Serialize for Permissions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl From<BTreeMap<Entity, Actions>> for Permissions {
    fn from(grants: BTreeMap<Entity, Actions>) -> Self {
        grants.into_iter().collect()
    }
}

impl FromIterator<(Entity, Actions)> for Permissions {
    fn from_iter<I: IntoIterator<Item = (Entity, Actions)>>(grants: I) -> Self {
        let granted = grants.into_iter().filter(|(_, actions)| !actions.is_empty());
        Self(BTreeMap::from_iter(granted).into_iter().collect())
    }
}

/// What a role.csv row or the role editor states.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleDefinition {
    pub name: String,
    pub description: String,
    pub permissions: Permissions,
    pub catalogs: CatalogScope,
    pub user_scope: UserScope,
    pub folders: FolderScope,
    /// An inactive role is kept but grants nothing.
    pub active: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assign_to: Option<Rule>,
}

impl RoleDefinition {
    /// The people whom it names.
    pub fn managers_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let conditions = self.assign_to.iter_mut().flat_map(Rule::conditions_mut);
        conditions.chain([&mut self.user_scope]).filter_map(UserScope::manager_mut)
    }

    /// A role that grants nothing.
    pub fn empty(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            description: String::new(),
            permissions: Permissions::default(),
            catalogs: CatalogScope::default(),
            user_scope: UserScope::Nobody,
            folders: FolderScope::All,
            active: true,
            assign_to: None,
        }
    }
}

/// A stored role. Its JSON is the audit trail's before and after.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Role {
    pub id: RoleId,
    #[serde(flatten)]
    pub definition: RoleDefinition,
    pub source: Source,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub customer_id: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub org: Option<OrgRef>,
    /// Where the feed last put it. It differs from `org` after a move in the UI.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub feed_org_id: Option<OrgId>,
    /// The feed's title for an org role whose name also says where it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shared_title: Option<String>,
    /// Rises when a scope changes. The database keeps it, and it is carried here so that a restored
    /// role does not start again at 1.
    pub scope_revision: i64,
}

impl Role {
    pub fn new(id: RoleId, source: Source, definition: RoleDefinition) -> Self {
        Self {
            id,
            definition,
            source,
            file: None,
            customer_id: None,
            org: None,
            feed_org_id: None,
            shared_title: None,
            scope_revision: 1,
        }
    }

    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn title(&self) -> &str {
        self.shared_title.as_deref().unwrap_or(self.name())
    }

    pub fn owner(&self) -> Owner<'_> {
        Owner { source: self.source, file: self.file.as_deref() }
    }
}
