//! Users are created, updated and deactivated, and never deleted.

use super::changed_users::{self, ChangedUser};
use super::changes::{Amendment, NewUser, Plan, UserChange};
use super::current::CurrentUser;
use super::inputs::Inputs;
use super::resolve::PersonIdx;
use crate::model::{
    FileKind, Mode, Owner, Period, ProblemCode, Problems, RowState, Source, StatedPeriod,
    UserStatus, WantedUser,
};

/// The status that each person has after the run.
pub struct Statuses(Vec<UserStatus>);

impl Statuses {
    pub fn of(&self, person: PersonIdx) -> UserStatus {
        self.0[person.get()]
    }
}

/// Adds the changes of users to the plan.
pub fn plan<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>, problems: &mut Problems) -> Statuses {
    let Inputs { resolved, wanted, current, .. } = inputs;
    let mut statuses: Vec<UserStatus> = current.users.iter().map(|user| user.status).collect();
    for changed in changed_users::find(inputs) {
        let person = changed.person;
        let row = resolved.row(person);
        statuses[person.get()] = match row {
            Some(row) => plan_stated(inputs, &changed, row, plan, problems),
            None => plan_unstated(inputs, person, plan),
        };
        amend(inputs, person, plan);
    }
    for (person, row) in resolved.new_people() {
        let suspension = resolved.inherited_suspension(person);
        let status =
            stated_status(row).blocked_if(suspension.is_some() || !is_employed(inputs, row));
        if let Some(reason) = suspension {
            plan.new_suspensions.insert(resolved.user_id(person), reason.to_owned());
        }
        statuses.push(status);
        plan.new_users.push(NewUser { id: resolved.user_id(person), status, wanted, row });
    }
    Statuses(statuses)
}

fn stated_status(row: &WantedUser) -> UserStatus {
    if row.state.is_active() { UserStatus::Active } else { UserStatus::Left }
}

/// Whether one of the row's periods covers today.
fn is_employed(inputs: Inputs<'_>, row: &WantedUser) -> bool {
    let (wanted, today) = (inputs.wanted, inputs.settings.today);
    let periods =
        || StatedPeriod::read_list(wanted.packed(row).unwrap_or_default().unpack().periods);
    row.period.covers(today) && !StatedPeriod::is_between(&periods(), today)
}

/// Plans a stored user who has a row, and returns their new status.
fn plan_stated<'a>(
    inputs: Inputs<'a>,
    changed: &ChangedUser,
    row: &'a WantedUser,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) -> UserStatus {
    let Inputs { resolved, wanted, current, settings, .. } = inputs;
    let (stored, today) = (&current.users[changed.person.get()], settings.today);

    let is_doubtful_return = stored.status == UserStatus::Left && row.state == RowState::Unsure;
    if is_doubtful_return {
        reject_return(inputs, stored, row, problems);
        // Someone else may count on their old address, so a new one is still written.
        if resolved.new_address(changed.person).is_none() {
            return stored.status;
        }
    }
    count_returns(inputs, stored, row, plan);

    let details = if changed.has_new_details { wanted.packed(row) } else { None };
    let period = if changed.has_new_details { row.period } else { stored.period };
    let status = if is_doubtful_return {
        UserStatus::Left
    } else {
        let is_suspended =
            stored.is_suspended || resolved.inherited_suspension(changed.person).is_some();
        stated_status(row).blocked_if(is_suspended || !is_employed(inputs, row))
    };

    let (owner, file) = (current.owner(stored.owner), inputs.file_key(row.last_file));
    if owner.source == Source::Ui && stored.is_suspended && status.is_listed() {
        warn_of_suspension(inputs, row, problems);
    }
    let changes_access =
        stored.status != status && (stored.status.is_listed() || status.is_listed());
    if details.is_some() || changes_access || owner.source != Source::Csv {
        let mut change = UserChange::of_status(stored, status, Owner::csv(file), today);
        change.details = details;
        change.is_removal |= stored.has_access_later(today) && period.ends_before(stored.period);
        plan.changed_users.push(change);
    } else if owner.file != Some(file) || stored.status != status {
        plan.user_bookkeeping.push((stored.id, file, status));
    }
    status
}

/// Counts, for the guard, a leaver who comes back only because a cell is blank.
fn count_returns(inputs: Inputs<'_>, stored: &CurrentUser, row: &WantedUser, plan: &mut Plan<'_>) {
    let today = inputs.settings.today;
    // A new start date shows that the export knows of their return.
    let is_confirmed = row.state != RowState::Blank
        || (stored.period.start.is_some() && row.period.start > stored.period.start);
    if stored.status == UserStatus::Left && !is_confirmed && !row.period.is_over(today) {
        *plan.unconfirmed_returns.entry(row.location.file).or_default() += 1;
    }
    let loses_end =
        stored.period.is_over(today) && row.period == Period { end: None, ..stored.period };
    if stored.status == UserStatus::Blocked && row.state.is_active() && loses_end {
        *plan.lost_end_dates.entry(row.location.file).or_default() += 1;
    }
}

/// Warns that a file takes over a suspended UI user. The suspension may not have been meant for the
/// person whom the row describes.
fn warn_of_suspension(inputs: Inputs<'_>, row: &WantedUser, problems: &mut Problems) {
    let email = inputs.wanted.emails.spelling(row.email);
    let cell = inputs.wanted.email_cell(row.location);
    problems.warn(ProblemCode::SuspendedUser, cell, email, || {
        format!(
            "This row takes over the UI user {email}, who is suspended. The suspension stays, so \
             they have no access. Resume them if they should have it."
        )
    });
}

fn reject_return(
    inputs: Inputs<'_>,
    stored: &CurrentUser,
    row: &WantedUser,
    problems: &mut Problems,
) {
    let Inputs { wanted, current, .. } = inputs;
    let cell = wanted.email_cell(row.location).column(&wanted.file(row.location.file).state_header);
    let email = current.email(stored);
    problems.reject(ProblemCode::DoubtfulReturn, cell, email, || {
        format!(
            "{email} was marked as having left. This row's cells may have shifted, so it does not \
             make them active again. Write ACTIVE as their state, and give the row a cell for \
             every column."
        )
    });
}

/// Plans a stored user who has no accepted row, and returns their new status.
fn plan_unstated<'a>(inputs: Inputs<'a>, person: PersonIdx, plan: &mut Plan<'a>) -> UserStatus {
    let Inputs { resolved, current, settings, .. } = inputs;
    let stored = &current.users[person.get()];
    if !stored.status.is_listed() {
        return stored.status;
    }
    let owner = current.owner(stored.owner);
    if resolved.is_replaced(person) {
        plan.changed_users.push(UserChange::of_status(
            stored,
            UserStatus::Left,
            owner,
            settings.today,
        ));
        return UserStatus::Left;
    }
    match inputs.absent_from(owner, FileKind::User) {
        Some(file) if !resolved.has_rejected_row(person) => {
            plan.absences.entry(file).or_default().users += 1;
            let change = UserChange::of_status(stored, UserStatus::Absent, owner, settings.today);
            plan.changed_users.push(change);
            UserStatus::Absent
        }
        _ => {
            plan.unstated_users.push(stored.id);
            stored.status
        }
    }
}

/// Plans what changes in a user apart from the details in their row, and adds it to their other changes.
fn amend<'a>(inputs: Inputs<'a>, person: PersonIdx, plan: &mut Plan<'a>) {
    let Inputs { current, settings, .. } = inputs;
    let (stored, today) = (&current.users[person.get()], settings.today);
    let amendment = amendment_of(inputs, person);
    if amendment == Amendment::default() {
        return;
    }
    let planned = plan.changed_users.pop_if(|change| change.id == stored.id);
    let bookkeeping = plan.user_bookkeeping.pop_if(|(id, ..)| *id == stored.id);
    let mut change = planned.unwrap_or_else(|| match bookkeeping {
        Some((_, file, status)) => UserChange::of_status(stored, status, Owner::csv(file), today),
        None => UserChange::of_status(stored, stored.status, current.owner(stored.owner), today),
    });
    change.is_removal |= amendment.end.is_some() && stored.has_access_later(today);
    change.amendment = Some(Box::new(amendment));
    plan.changed_users.push(change);
}

fn amendment_of(inputs: Inputs<'_>, person: PersonIdx) -> Amendment {
    let Inputs { resolved, current, settings, .. } = inputs;
    let stored = &current.users[person.get()];
    let suspension = resolved.inherited_suspension(person).map(str::to_owned);
    if resolved.row(person).is_some_and(WantedUser::is_described) {
        return Amendment { suspension, ..Amendment::default() };
    }
    let mut amendment = Amendment {
        email: resolved.new_address(person).map(str::to_owned),
        manager: resolved.new_manager_address(person).map(str::to_owned),
        end: None,
        clears_id: resolved
            .released_ids
            .binary_search_by_key(&stored.id, |released| released.user)
            .is_ok(),
        suspension,
    };
    // A delta does not come again, so the end date in a rejected one would be lost.
    if settings.mode == Mode::Incremental
        && current.owner(stored.owner).source == Source::Csv
        && let Some(end) = resolved.last_day_in_rejected_rows(person)
        && end >= settings.today
        && stored.period.end.is_none_or(|stored_end| end < stored_end)
    {
        amendment.end = Some(end);
    }
    amendment
}
