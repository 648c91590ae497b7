//! A node of the org tree.

use serde::{Deserialize, Serialize};

use super::OrgId;

/// A stored org. Its JSON is the audit trail's before and after.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Org {
    pub id: OrgId,
    pub customer_id: String,
    pub name: String,
    pub parent: Option<OrgRef>,
    /// Where the feed last put it. It differs from `parent` after a move in the UI.
    pub feed_parent_id: Option<OrgId>,
}

impl Org {
    pub fn reference(&self) -> OrgRef {
        OrgRef { id: self.id, customer_id: self.customer_id.clone() }
    }

    pub fn parent_id(&self) -> Option<OrgId> {
        self.parent.as_ref().map(|parent| parent.id)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct OrgRef {
    pub id: OrgId,
    pub customer_id: String,
}
