//! The addresses that rejected rows name.
//!
//! A row that gives a role to an unknown address starts to count as soon as a user has that address.

use sqlx::types::Json;
use sqlx::{FromRow, PgConnection};

use crate::model::text::{excerpt, same};
use crate::model::{ProblemCode, ProblemGroup};
use crate::store::Result;

/// The problems with the code `$1`, and the addresses of all rejected rows. It reads the runs that
/// wait, and for each file the last run that applied it, because a drop may leave a file out.
const REJECTIONS: &str = "
    SELECT jsonb_path_query_array(problems, '$.groups[*] ? (@.problems[0].code == $code)',
                                  jsonb_build_object('code', $1::text)) AS unknown_users,
           jsonb_path_query_array(problems, '$.rows[*].email') AS emails
    FROM rolesync.sync_runs
    WHERE problems IS NOT NULL AND (resolution = 'waiting' OR id IN (
        SELECT max(run.id)
        FROM rolesync.sync_runs AS run
        CROSS JOIN jsonb_array_elements(run.files) AS file
        JOIN rolesync.feed_files AS applied ON applied.sha256 = file ->> 'sha256'
        WHERE run.kind IN ('sync', 'approval') AND run.status IN ('applied', 'unchanged')
        GROUP BY applied.name))";

/// What one run has rejected.
#[derive(FromRow)]
struct Rejections {
    unknown_users: Json<Vec<ProblemGroup>>,
    emails: Json<Vec<String>>,
}

/// The addresses in the rejected rows of the files that count now, or that wait in a held run.
pub struct RejectedAddresses {
    /// A long one may be cut short, as in a problem's value.
    addresses: Vec<String>,
    /// False if a run found more unknown users than it has listed.
    pub is_complete: bool,
}

impl RejectedAddresses {
    pub async fn read(tx: &mut PgConnection) -> Result<Self> {
        let query = sqlx::query_as(REJECTIONS).bind(ProblemCode::UnknownUser.as_str());
        let runs: Vec<Rejections> = query.fetch_all(tx).await?;
        let mut addresses = Vec::new();
        let mut is_complete = true;
        for run in runs {
            addresses.extend(run.emails.0);
            for group in run.unknown_users.0 {
                is_complete &= group.count == group.problems.len() as u64;
                addresses.extend(group.problems.into_iter().map(|problem| problem.value));
            }
        }
        Ok(Self { addresses, is_complete })
    }

    pub fn includes(&self, address: &str) -> bool {
        let cut_short = excerpt(address);
        self.addresses.iter().any(|named| same(named, address) || same(named, &cut_short))
    }
}
