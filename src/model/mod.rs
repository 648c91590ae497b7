//! Entities, actions, scopes, roles and users, and the rules about them. No I/O.

#[macro_use]
mod keyword;

mod action;
mod describe;
mod entity;
mod event;
mod expiry;
mod files;
pub mod graph;
mod halves;
mod ids;
pub mod lexicon;
mod names;
mod org;
mod problem;
mod role;
mod rule;
mod scope;
mod span;
pub mod text;
mod user;
mod wanted;

pub use action::{Action, Actions};
pub use entity::{Entity, EntityKind};
pub use event::{Activity, Actor, AssignmentFacts, Event, Named, Subject};
pub use expiry::{Expiry, Validity};
pub use files::{
    Detail, FeedFile, FileEnd, FileIndex, FileKind, FileRecord, STALE_BY_SETTING, file_name,
};
pub use halves::in_halves;
pub use ids::{OrgId, Owner, RoleId, RunId, Source, UserId};
pub use names::{Key, Name, Names};
pub use org::{Org, OrgRef};
pub use problem::{Problem, ProblemReport, Problems, RejectedRow, Severity, Site};
pub use role::{FullScopeFeatures, Permissions, Role, RoleDefinition};
pub use rule::{BY_RULE, Rule};
pub use scope::{CatalogScope, FolderScope, UserScope};
pub use span::Span;
pub use text::{Email, Label};
pub use user::{
    Attributes, Digest, Field, InactiveBecause, PackedUser, Presence, Shelf, Shelved, Storage,
    Term, User, UserDetails, iso_date,
};
pub use wanted::{
    Doubted, Mode, Place, RowState, Wanted, WantedAssignment, WantedNode, WantedRole, WantedUser,
};
