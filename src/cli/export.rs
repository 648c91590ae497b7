//! `export` and `audit`.

use std::path::Path;

use anyhow::{Context, Result};

use super::session::Session;
use super::{Exit, UsageError};
use crate::report::{self, DateBound};
use crate::store::events::Filter;

#[derive(Debug, clap::Args)]
pub struct AuditArgs {
    /// The first day to include, in UTC, such as 2026-01-31
    #[arg(long, value_name = "DATE")]
    from: Option<DateBound>,
    /// The last day to include, in UTC
    #[arg(long, value_name = "DATE")]
    to: Option<DateBound>,
    /// Print only the changes of this role. Give its id, or any name that it has had
    #[arg(long)]
    role: Option<String>,
    /// Print only the changes of this user
    #[arg(long, value_name = "EMAIL")]
    user: Option<String>,
}

/// Writes role.csv and user_role.csv to `dir`. Both files show one moment. Each gets its name only
/// when it is whole, since `dir` may be the drop folder.
pub async fn roles(session: &Session, dir: &Path) -> Result<Exit> {
    let write = async {
        std::fs::create_dir_all(dir)?;
        let draft = || {
            let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
            let draft = tempfile::Builder::new()
                .prefix(".export")
                .permissions(permissions)
                .tempfile_in(dir)?;
            std::io::Result::Ok((tokio::fs::File::from_std(draft.reopen()?), draft))
        };
        let ((roles_output, roles), (assignments_output, assignments)) = (draft()?, draft()?);
        let mut tx = session.db.long_snapshot().await?;
        report::write_roles(&mut tx, roles_output).await?;
        report::write_assignments(&mut tx, assignments_output).await?;
        for (draft, name) in [(roles, "role.csv"), (assignments, "user_role.csv")] {
            draft.persist(dir.join(name))?;
            say!("Wrote {}", dir.join(name).display());
        }
        anyhow::Ok(Exit::Done)
    };
    write.await.with_context(|| {
        format!("Cannot export to {}. Name a folder that you may write to", dir.display())
    })
}

pub async fn audit(session: &Session, args: AuditArgs) -> Result<Exit> {
    let from = args.from.map(|bound| bound.start);
    let until = args.to.map(|bound| bound.end);
    if from.zip(until).is_some_and(|(from, until)| from >= until) {
        return Err(UsageError("--from is after --to. Swap them.".to_owned()).into());
    }
    let filter = Filter { from, until, role: args.role, user: args.user, ..Filter::default() };
    let mut tx = session.db.long_snapshot().await?;
    report::write_audit(&mut tx, &filter, tokio::io::stdout()).await?;
    Ok(Exit::Done)
}
