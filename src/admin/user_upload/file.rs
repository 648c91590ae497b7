//! The people in an uploaded user file.

use crate::admin::bulk::MOST_PEOPLE;
use crate::admin::{AdminError, Result};
use crate::feed;
use crate::model::text::excerpt;
use crate::model::{
    Owner, ProblemCode, ProblemReport, Problems, RowState, User, Wanted, WantedUser,
};

/// The size of the largest file.
pub const LARGEST_MIB: usize = 4;

/// An uploaded user file that the reader has accepted.
pub struct UserFile {
    pub(super) rows: Vec<UserRow>,
    /// The warnings, and the errors of the rows that the reader has rejected.
    pub problems: ProblemReport,
}

/// A row that the reader has not rejected.
pub(super) struct UserRow {
    pub line: u32,
    /// A UI user with the row's details.
    pub user: User,
    pub state: RowState,
    /// Whether its end date is before its start date. The reader then leaves the end out of `user`.
    pub ends_before_start: bool,
    /// The employee id of a manager who has no row in this file.
    pub manager_id: Option<String>,
    /// The names in its `CustomRole` cell.
    pub roles: Vec<String>,
}

impl UserFile {
    /// Reads the file with the reader of the drop.
    pub fn read(name: &str, bytes: &[u8], settings: &feed::Settings) -> Result<Self> {
        let refuse = |message: String| Err(AdminError::field("file", message));
        if bytes.len() > LARGEST_MIB << 20 {
            return refuse(format!(
                "The file is larger than {LARGEST_MIB} MiB. Split it into parts."
            ));
        }
        let name = excerpt(name.rsplit(['/', '\\']).next().unwrap_or_default());
        let mut problems = Problems::default();
        let wanted = feed::read_uploaded_users(&name, bytes, settings, &mut problems);
        if let Some(refusal) = problems.refusal() {
            return refuse(refusal.to_owned());
        }
        let rejected_lines = problems.kept_rejections(&name);
        let accepted: Vec<&WantedUser> = wanted
            .users
            .iter()
            .filter(|row| !rejected_lines.contains(&row.location.line))
            .collect();
        let count = accepted.len() + problems.rejected_rows() as usize;
        if count > MOST_PEOPLE {
            return refuse(format!(
                "The file has {count} people, and an upload takes at most {MOST_PEOPLE}. Split it into parts."
            ));
        }
        let mut rows: Vec<UserRow> = accepted.iter().map(|row| UserRow::of(row, &wanted)).collect();
        rows.sort_by_key(|row| row.line);

        let mut problems = problems.into_report();
        // A list of new people needs no state column, even if the HR system's export has one.
        problems.groups.retain(|group| {
            !group.problems.iter().any(|problem| problem.has_code(ProblemCode::UnusedStates))
        });
        if rows.is_empty() && problems.groups.is_empty() {
            return refuse("The file has no people. Add one row for each person.".to_owned());
        }
        Ok(Self { rows, problems })
    }
}

impl UserRow {
    fn of(row: &WantedUser, wanted: &Wanted) -> Self {
        let mut user = match wanted.packed(row) {
            Some(details) => details.unpack().to_user(true, Owner::UI),
            None => User::new(wanted.emails.spelling(row.email), "", Default::default()),
        };
        let mut manager_id = None;
        if let Some(id) = row.manager_id {
            match wanted.users.iter().find(|other| other.id == Some(id)) {
                Some(manager) => {
                    let address = wanted.emails.spelling(manager.email);
                    user.manager = (!address.is_empty()).then(|| address.to_owned());
                }
                None => manager_id = Some(wanted.ids.spelling(id).to_owned()),
            }
        }
        let roles = wanted
            .assignments
            .iter()
            .filter(|assignment| assignment.location == row.location && !assignment.revoke)
            .map(|assignment| wanted.role_names.spelling(assignment.role).to_owned())
            .collect();
        let ends_before_start = wanted.ends_before_start.contains_key(&row.location);
        Self {
            line: row.location.line,
            user,
            state: row.state,
            ends_before_start,
            manager_id,
            roles,
        }
    }
}
