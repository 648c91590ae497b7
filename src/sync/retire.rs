//! A retirement, which removes what came from a file that will never be delivered again.

use super::administrators::warn_of_ended_rights;
use super::context::{RunContext, RunState};
use super::error::RunError;
use super::planner::Planner;
use super::progress::Phase;
use super::{stored_state, write};
use crate::feed::Layout;
use crate::model::text::{quoted, same};
use crate::model::{FileRecord, Problems, file_name};
use crate::plan::{Current, Expected};
use crate::source;
use crate::store::events::EventTable;
use crate::store::runs::{self, RunStatus};
use crate::store::{self, LongTx};

/// Retires the file that was named as `typed`. Returns the transaction, not yet committed.
pub async fn retire(
    run: &RunContext,
    typed: &str,
    state: &mut RunState,
) -> Result<LongTx, RunError> {
    let RunState { result, problems, progress, .. } = state;
    let settings = &run.runner.settings;
    let listing = match &settings.source {
        Some(source) => source::list(source, &Layout::new(&settings.files)).await?,
        None => source::Listing::default(),
    };

    progress.enter(Phase::Reading);
    let mut tx = run.runner.db.begin_long().await?;
    let current = store::current::lock_and_load(&mut tx).await?;
    let records = runs::files::all(&mut tx).await?;
    let file = find_file(typed, &current, &records)?;
    if let Some(record) = records.iter().find(|record| record.name == file)
        && listing.paths().any(|path| same(path, &record.path))
        && !run.is_dry_run()
    {
        return Err(RunError::permanent(format!(
            "{} is still in the drop, so the next sync would bring its rows back. Remove it first.",
            quoted(&record.path)
        )));
    }

    progress.enter(Phase::Planning);
    let mut planner = Planner::new(&mut tx, settings, &current).await?;
    planner.plan_settings.retired = Some(file);
    let no_files = planner.resolve_no_files(&mut tx, problems).await?;
    let plan = planner.changes(&no_files, &mut Problems::default());
    result.measure(&plan, &current, &Expected::nothing(planner.plan_settings.today));
    warn_of_ended_rights(&mut tx, &plan, problems).await?;
    result.retired_file = Some(file.to_owned());

    progress.enter(Phase::Writing);
    if run.is_dry_run() {
        result.events =
            store::apply::write(&mut tx, &plan, EventTable::Planned, run.origin()).await?;
        result.status = RunStatus::DryRun;
        return Ok(tx);
    }
    result.events = store::apply::write(&mut tx, &plan, EventTable::Audit, run.origin()).await?;
    runs::files::forget(&mut tx, file).await?;
    runs::holds::forget_listing(&mut tx).await?;
    write::supersede_all_in_full_mode(&mut tx, run).await?;
    result.status =
        if result.counts.total() == 0 { RunStatus::Unchanged } else { RunStatus::Applied };
    Ok(tx)
}

/// The key of the file that `typed` names, by that key or by the path that it last had.
fn find_file<'a>(
    typed: &str,
    current: &'a Current,
    records: &'a [FileRecord],
) -> Result<&'a str, RunError> {
    let mut known = stored_state::owning_files(current);
    known.extend(records.iter().map(|record| &*record.name));
    let name = file_name(typed).replace('-', "_");
    if let Some(key) = known.iter().find(|key| same(key, &name)) {
        return Ok(key);
    }
    let ending = format!("/{typed}");
    let has_path =
        |record: &&FileRecord| same(&record.path, typed) || record.path.ends_with(&ending);
    if let Some(record) = records.iter().find(has_path) {
        return Ok(&record.name);
    }
    let known = if known.is_empty() { "none".to_owned() } else { Vec::from_iter(known).join(", ") };
    Err(RunError::permanent(format!(
        "No rows come from {}. These files are known: {known}.",
        quoted(typed)
    )))
}
