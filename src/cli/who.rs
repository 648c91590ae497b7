//! `who`.

use anyhow::Result;

use super::options::{Deed, Output};
use super::session::Session;
use super::{Exit, output};
use crate::model::text::counted;
use crate::store::access::Stretch;
use crate::store::who::{self, OpenQuestion};

#[derive(Debug, clap::Args)]
pub struct WhoArgs {
    #[command(flatten)]
    deed: Deed,
    /// Only those whose email comes after this one
    #[arg(long, value_name = "EMAIL")]
    after: Option<String>,
    /// At most this many
    #[arg(long, value_name = "COUNT")]
    limit: Option<u32>,
    #[command(flatten)]
    output: Output,
}

pub async fn run(session: &Session, args: WhoArgs) -> Result<Exit> {
    let WhoArgs { deed, after, limit, output: format } = args;
    let Deed { action, entity, catalog, user, folder } = deed;
    let question = OpenQuestion { action, entity, catalog, target_email: user, folder };
    let stretch = Stretch { after_email: after.as_deref(), limit: limit.map(i64::from) };
    let people = who::list(&mut *session.db.long_snapshot().await?, &question, stretch).await?;
    if format.json {
        output::json(&people)?;
    } else if people.is_empty() {
        say!("Nobody.");
    } else {
        let count = counted(people.len(), "user");
        let rows = people.into_iter().map(|it| [it.email, it.name, it.roles.join(", ")]);
        output::table(["Email", "Name", "By role"], rows);
        say!("{count}.");
    }
    Ok(Exit::Done)
}
