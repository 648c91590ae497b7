//! Step 5 of a run: decides whether a plan is applied, held or refused.
//!
//! The guard's rules are in [`crate::plan::hold`]. This file looks up what they need in the database.

use foldhash::HashSet;
use futures_util::TryStreamExt;
use sqlx::PgConnection;
use tokio::task::block_in_place;

use super::next_step::Batch;
use super::planner::Planner;
use crate::model::text::counted;
use crate::model::{
    BY_RULE, CellLocation, FileEnd, FileIndex, FileKind, FileRecord, Mode, ProblemCode, Problems,
    RunId, Source, UserId, Wanted,
};
use crate::plan::hold::{self, ClearedDetail, GuardInput, HoldReason, RedoneRollback};
use crate::plan::resolve::Resolved;
use crate::plan::{Current, Expected, Guard, News, OnRowError, Plan, Topic};
use crate::store::events::{self, EventRange, Filter};
use crate::store::runs::{self, Run, RunFile, RunKind, RunResult, RunStatus};
use crate::store::{self, users};

/// A plan, with where it came from.
#[derive(Clone, Copy)]
pub struct Proposal<'a> {
    pub plan: &'a Plan<'a>,
    pub resolved: &'a Resolved,
    pub batch: &'a Batch,
    /// Each file as it was last applied.
    pub applied: &'a [FileRecord],
    pub check: Check<'a>,
}

/// What a plan must pass.
#[derive(Clone, Copy)]
pub enum Check<'a> {
    Guard,
    /// `--force` skips the guard, but not the queue.
    Forced,
    /// The plan must do no more than that of this held run, which someone has reviewed.
    Approval(&'a Run),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Apply,
    /// The run's result has the reasons.
    Hold,
    /// The run fails with this message.
    Refuse(String),
}

/// Judges a plan. `result` has the run's files, and gets the plan's totals and any reasons to hold it.
pub async fn judge(
    tx: &mut PgConnection,
    planner: Planner<'_>,
    proposal: Proposal<'_>,
    result: &mut RunResult,
    problems: &mut Problems,
) -> store::Result<Verdict> {
    let mut expected = Expected::nothing(planner.plan_settings.today);
    let last_applied = runs::latest(
        tx,
        &[RunKind::Sync, RunKind::Approval],
        &[RunStatus::Applied, RunStatus::Unchanged],
    )
    .await?;
    if let Some(run) = last_applied {
        expected.since = planner.settings.plan_settings(run.started_at).today.min(expected.today);
    }
    if let Check::Approval(_) = proposal.check {
        expected.add_ends_that_have_passed(proposal.plan);
    }
    let mut news = block_in_place(|| result.measure(proposal.plan, planner.current, &expected));
    // A second plan is slow, so it is made only if this one would otherwise be stopped.
    if is_too_much(&news, planner, proposal) && expected.may_change_roles(planner.current) {
        let no_files = planner.resolve_no_files(tx, &mut Problems::default()).await?;
        expected.add_plan(&planner.changes(&no_files, &mut Problems::default()));
        news = block_in_place(|| News::of(proposal.plan, planner.current, &expected));
        result.removals = news.removals();
    }
    if planner.settings.policy.on_row_error == OnRowError::Refuse && problems.rejected_rows() > 0 {
        let rows = counted(problems.rejected_rows(), "bad row");
        return Ok(Verdict::Refuse(format!(
            "The files have {rows}, and policy.on_row_error is \"refuse\". Correct them and sync again."
        )));
    }

    if let Some(refusal) = refuse_vocabulary(tx, proposal, planner.current).await? {
        return Ok(Verdict::Refuse(refusal));
    }

    let mut reasons = Vec::new();
    match proposal.check {
        Check::Approval(held) => {
            if let Some(growth) = growth_since(held, &news) {
                return Ok(Verdict::Refuse(format!(
                    "Run {} cannot be approved: {growth}. Sync again and review the new plan.",
                    held.id
                )));
            }
            if planner.settings.files.mode == Mode::Full {
                for (name, message) in runs::holds::newer_files(tx, held).await? {
                    problems
                        .warn(ProblemCode::NewerFile, CellLocation::file(&name), "", || message);
                }
            }
        }
        Check::Forced => reasons.extend(reason_to_wait(proposal.batch)),
        Check::Guard => {
            let delta_reasons = &proposal.batch.delta_reasons;
            reasons.extend(reason_to_wait(proposal.batch));
            reasons.extend_from_slice(delta_reasons);
            if result.counts.total() > 0 {
                let files = &result.files;
                reasons.extend(ask_guard(tx, planner, proposal, files, &news, problems).await?);
            }
        }
    }
    if reasons.is_empty() {
        return Ok(Verdict::Apply);
    }
    let sentences: Vec<&str> = reasons.iter().map(|reason| reason.sentence.as_str()).collect();
    result.message = Some(sentences.join(" "));
    result.hold_reasons = reasons;
    Ok(Verdict::Hold)
}

/// Whether the size of the plan would hold the run, or refuse its approval.
fn is_too_much(news: &News, planner: Planner<'_>, proposal: Proposal<'_>) -> bool {
    match proposal.check {
        Check::Guard => planner.settings.guard.is_exceeded_by(news),
        Check::Forced => false,
        Check::Approval(held) => growth_since(held, news).is_some(),
    }
}

/// Says how a plan does more than the held run's did, if it does.
fn growth_since(held: &Run, news: &News) -> Option<String> {
    if let Some(growth) = news.removals().growth_since(held.removals) {
        return Some(format!("it would now remove {growth}"));
    }
    // Starters may have begun since the review. Apart from them, no more may gain than the reviewer saw.
    let now = news.impacts.gaining_without_starters;
    let then = held.impact?.gaining;
    (now > then).then(|| format!("{now} people would now gain access instead of {then}"))
}

/// Says why the plan's change of vocabulary must not be made, if there is a reason.
async fn refuse_vocabulary(
    tx: &mut PgConnection,
    proposal: Proposal<'_>,
    current: &Current,
) -> store::Result<Option<String>> {
    let Some(change) = &proposal.plan.vocabulary else { return Ok(None) };
    if let Some(obstacle) = change.obstacle(current) {
        return Ok(Some(format!(
            "The change to [access] is refused, because {obstacle}. Edit or delete each such role first, or restore the setting."
        )));
    }
    let Check::Approval(held) = proposal.check else { return Ok(None) };
    let reviewed = match held.events() {
        Some(range) => store::vocabulary::change_in(tx, range).await?,
        None => None,
    };
    if reviewed.is_some_and(|reviewed| reviewed.after == change.after) {
        return Ok(None);
    }
    Ok(Some(format!(
        "Run {} cannot be approved: the entities or actions in [access] have changed since its \
         plan was made. Sync again and review the new plan.",
        held.id
    )))
}

/// The reason for files that are behind others in the queue.
fn reason_to_wait(batch: &Batch) -> Option<HoldReason> {
    let first = batch.ahead.first()?.id;
    Some(HoldReason::queued(first).count(batch.ahead.len()))
}

async fn ask_guard(
    tx: &mut PgConnection,
    planner: Planner<'_>,
    proposal: Proposal<'_>,
    files: &[RunFile],
    news: &News,
    problems: &Problems,
) -> store::Result<Vec<HoldReason>> {
    let Planner { settings, current, .. } = planner;
    let Proposal { plan, resolved, batch, applied, .. } = proposal;
    let guard = &settings.guard;
    let input = GuardInput {
        guard,
        mode: settings.files.mode,
        resolved,
        current,
        plan,
        news,
        applied,
        rejected_in: batch.rejected_in,
        rejected_ends: rejected_ends(&resolved.wanted, problems),
        cleared_details: cleared_details(tx, resolved, plan, guard).await?,
        redone_rollbacks: redone_rollbacks(tx, &resolved.wanted, files, plan).await?,
        has_assigned_roles: guard.max_people_gaining.is_some()
            && has_assigned_roles(tx, current).await?,
    };
    Ok(hold::reasons_to_hold(&input))
}

/// Finds the files that stop in a cell which was rejected, such as half the name of a role.
fn rejected_ends(wanted: &Wanted, problems: &Problems) -> Vec<FileIndex> {
    let mut files = Vec::new();
    for (index, file) in (0..).zip(&wanted.files) {
        if let FileEnd::Open { line, column, .. } = &file.end
            && problems.is_last_row_rejected_for(&file.name, *line, column)
        {
            files.push(index);
        }
    }
    files
}

/// Finds the details that no row of a user file has, although some of its stored users do.
async fn cleared_details(
    tx: &mut PgConnection,
    resolved: &Resolved,
    plan: &Plan<'_>,
    guard: &Guard,
) -> store::Result<Vec<ClearedDetail>> {
    let wanted = &resolved.wanted;
    let has_row_in_drop = |user: &UserId| {
        let row = resolved.person_of_user(*user).and_then(|person| resolved.row(person));
        row.is_some_and(|row| !wanted.is_stored(row.location))
    };
    let mut cleared = Vec::new();
    for (index, file) in (0..).zip(&wanted.files) {
        let rewritten: Vec<UserId> = (plan.changed_users.iter())
            .filter(|change| change.details.is_some() && change.now.is_active())
            .filter(|change| change.owner.file == Some(&file.key))
            .map(|change| change.id)
            .filter(has_row_in_drop)
            .collect();
        // So few people cannot hold a run, and counting is slow.
        if file.kind != FileKind::User || rewritten.len() <= guard.min_removals {
            continue;
        }
        let mut lost = users::details_had(tx, &rewritten, None).await?;
        lost.retain(|(detail, _)| !file.accounts_for(detail));
        if lost.is_empty() {
            continue;
        }
        let had = users::details_had(tx, &rewritten, Some(&file.key)).await?;
        for (detail, losing) in lost {
            let having =
                had.iter().find(|(other, _)| *other == detail).map_or(losing, |(_, count)| *count);
            cleared.push(ClearedDetail { file: index, detail, losing, having });
        }
    }
    Ok(cleared)
}

/// A file of this run whose content a rollback has undone before.
#[derive(Clone, Copy)]
struct RolledBackFile<'a> {
    key: &'a str,
    name: &'a str,
    rollback: RunId,
    /// The events with which the rollback undid it.
    events: EventRange,
}

/// Finds the rollbacks whose work the plan would undo, from files with the same content as then.
pub async fn redone_rollbacks(
    tx: &mut PgConnection,
    wanted: &Wanted,
    files: &[RunFile],
    plan: &Plan<'_>,
) -> store::Result<Vec<RedoneRollback>> {
    let mut rolled_back = Vec::new();
    for parsed in &wanted.files {
        let Some(file) = files.iter().find(|file| file.path == parsed.path) else { continue };
        for (rollback, events) in runs::files::rollbacks_of(tx, file).await? {
            rolled_back.push(RolledBackFile {
                key: &parsed.key,
                name: &parsed.name,
                rollback,
                events,
            });
        }
    }
    // A rule acts on all files at once, so it counts only if none of them has changed.
    let mut of_rules = Vec::new();
    for first in rolled_back.iter().filter(|file| file.key == wanted.files[0].key) {
        let unchanged = rolled_back.iter().filter(|file| file.rollback == first.rollback);
        if unchanged.count() == wanted.files.len() {
            of_rules.push(RolledBackFile { key: BY_RULE, name: BY_RULE, ..*first });
        }
    }

    let mut redone: Vec<RedoneRollback> = Vec::new();
    for file in rolled_back.into_iter().chain(of_rules) {
        if file.key == BY_RULE && redone.iter().any(|known| known.rollback == file.rollback) {
            continue;
        }
        let topics: HashSet<Topic> = Topic::changed_by(plan, file.key).into_iter().collect();
        if !topics.is_empty() && is_about_any(tx, file.events, &topics).await? {
            redone.push(RedoneRollback { rollback: file.rollback, file: file.name.to_owned() });
        }
    }
    Ok(redone)
}

/// Whether any of these events is about one of the topics.
async fn is_about_any(
    tx: &mut PgConnection,
    range: EventRange,
    topics: &HashSet<Topic>,
) -> store::Result<bool> {
    let mut events = events::read(tx, &Filter { range: Some(range), ..Filter::default() });
    let mut is_found = false;
    while let Some(recorded) = events.try_next().await? {
        is_found =
            is_found || Topic::of(&recorded.event).is_some_and(|topic| topics.contains(&topic));
    }
    Ok(is_found)
}

/// Whether files have ever given anyone a role.
async fn has_assigned_roles(tx: &mut PgConnection, current: &Current) -> store::Result<bool> {
    let mut owners = current.assignments.iter().map(|assignment| current.owner(assignment.owner));
    if owners.any(|owner| owner.source == Source::Csv) {
        return Ok(true);
    }
    events::has_csv_assignment(tx).await
}
