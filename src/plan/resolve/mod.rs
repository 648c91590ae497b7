//! The resolve step: it turns the emails, employee ids and former addresses of a drop into people.
//!
//! [`Resolver`] does most of the work, in this order:
//!
//! 1. `matching` decides which stored user each row is, or that it is a new person.
//! 2. `reversed_periods` reads the rows whose end lies before their start.
//! 3. `periods` makes one row of each person's periods of employment, the stored ones included.
//! 4. `claims` decides who has each address after the run. A leaver gives a reused address up here.
//! 5. `references` finds the person whom each manager, assignment and scope means. `pinning` keeps an
//!    old row with the former holder of its address.
//!
//! The caller then adds what only the database knows (`stored`), and cuts the cycles of managers
//! (`cycles`). The result is [`Resolved`], in which the planner knows each person by a [`PersonIdx`].

mod claims;
mod cycles;
mod directory;
mod draft;
mod identify;
mod indexes;
mod matching;
mod periods;
mod pinning;
mod references;
mod resolved;
mod reversed_periods;
mod role_aliases;
mod stored;
mod stored_periods;
mod warnings;

pub use cycles::{Cycles, StoredManagers, undescribed_managers};
pub use identify::Resolver;
pub use indexes::{AssignmentRowIdx, PersonIdx};
pub use pinning::pins_after;
pub use resolved::{DescribedPerson, Manager, Resolved};
pub use stored::ManagerLink;
