//! `who`.

use anyhow::Result;

use super::options::{AccessArgs, Output};
use super::session::Session;
use super::{Exit, output};
use crate::model::text::counted;
use crate::store::access::PageRange;
use crate::store::who;

#[derive(Debug, clap::Args)]
pub struct WhoArgs {
    #[command(flatten)]
    access: AccessArgs,
    /// List only the users whose email comes after this one, to get the next page
    #[arg(long, value_name = "EMAIL")]
    after: Option<String>,
    /// List at most this many users
    #[arg(long, value_name = "COUNT")]
    limit: Option<u32>,
    #[command(flatten)]
    output: Output,
}

pub async fn run(session: &Session, args: WhoArgs) -> Result<Exit> {
    let WhoArgs { access, after, limit, output: format } = args;
    let mut tx = session.db.long_snapshot().await?;
    let question = access.into_question(&mut tx).await?;
    let range = PageRange { after_email: after.as_deref(), limit: limit.map(i64::from) };
    let people = who::list(&mut tx, &question, range).await?;
    if format.json {
        output::json(&people)?;
    } else if people.is_empty() {
        say!("Nobody.");
    } else {
        let count = counted(people.len(), "user");
        let rows =
            people.into_iter().map(|person| [person.email, person.name, person.roles.join(", ")]);
        output::table(["Email", "Name", "By role"], rows);
        say!("{count}.");
    }
    Ok(Exit::Done)
}
