//! Lets dates take effect between runs, and whatever becomes of the runs.

use std::time::{Duration, Instant};

use crate::live::Live;
use crate::sync::calendar;

const SHORTEST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(60);
/// The longer it takes to look, the less often that is done.
const REST_PER_WORK: u32 = 100;

pub async fn keep(live: Live) {
    let rounds = async {
        let mut rest = SHORTEST_REST;
        loop {
            tokio::time::sleep(rest).await;
            let start = Instant::now();
            // The worker reports an outage of the database.
            if live.is_ready()
                && let Err(error) =
                    calendar::catch_up(&live.db, live.settings().schedule.timezone).await
            {
                tracing::debug!("Dates were not looked at. {error}.");
                continue;
            }
            rest = (start.elapsed() * REST_PER_WORK).clamp(SHORTEST_REST, LONGEST_REST);
        }
    };
    live.stop.run_until_cancelled(rounds).await;
}
