//! Entities, actions, scopes, roles and users, and the rules about them. No I/O.

#[macro_use]
mod keyword;

mod action;
mod alm;
mod declaration;
mod describe;
mod entity;
mod event;
mod expiry;
mod files;
mod full_scope;
pub mod graph;
mod ids;
mod interner;
pub mod lexicon;
mod org;
mod parallel;
pub mod plain;
mod problem;
mod problem_code;
mod rejection;
mod role;
pub mod rule;
mod scope;
mod span;
pub mod text;
mod user;
mod vocabulary;
mod wanted;

pub use action::{Action, Actions};
pub use declaration::{Declaration, Preset, ScopeKind, is_valid_name};
pub use describe::Wording;
pub use entity::{Entity, EntityDefinition, EntityGroup};
pub use event::{Activity, Actor, AssignmentFacts, Event, Named, Subject};
pub use expiry::{Expiry, Validity};
pub use files::{
    Detail, FeedFile, FileEnd, FileIndex, FileKind, FileRecord, RowLocation, STALE_BY_SETTING,
    file_name,
};
pub use full_scope::FullScopeFeatures;
pub use ids::{OrgId, Owner, RoleId, RunId, Source, UserId};
pub use interner::{FoldedSymbol, Interner, Symbol};
pub use org::{Org, OrgRef};
pub use parallel::map_in_parallel;
pub use problem::{
    CellLocation, Problem, ProblemGroup, ProblemReport, Problems, RejectedRow, Severity,
};
pub use problem_code::ProblemCode;
pub use rejection::{Effect, RejectedSubject, Rejection};
pub use role::{Permissions, Role, RoleDefinition};
pub use rule::{BY_RULE, Rule};
pub use scope::{CatalogScope, FolderScope, UserScope};
pub use span::Span;
pub use text::{Email, Label};
pub use user::{
    ArenaRef, Attributes, Digest, DigestSeed, Field, InactiveBecause, Likeness, PackedUser, Period,
    StatedPeriod, Storage, User, UserArena, UserDetails, UserStatus, is_same_number, iso_date,
};
pub use vocabulary::{UnknownNameError, Vocabulary};
pub use wanted::{
    KeptAssignment, Mode, OtherUserRow, RowState, Wanted, WantedAssignment, WantedNode, WantedRole,
    WantedUser,
};
