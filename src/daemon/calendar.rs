//! Lets dates take effect between runs, and whatever becomes of the runs.

use std::time::{Duration, Instant};

use crate::shared::SharedState;
use crate::sync::calendar;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// The pause is this many times as long as the last round took, so that slow rounds are rare.
const PAUSE_PER_WORK: u32 = 100;

/// Applies start and end dates as they fall due, until the daemon stops.
pub async fn run(shared: SharedState) {
    let rounds = async {
        let mut pause = SHORTEST_PAUSE;
        loop {
            tokio::time::sleep(pause).await;
            let start = Instant::now();
            // The worker reports an outage of the database.
            if shared.is_ready()
                && let Err(error) =
                    calendar::catch_up(&shared.db, shared.settings().schedule.timezone).await
            {
                tracing::debug!("Start and end dates could not be checked. {error}.");
                continue;
            }
            pause = (start.elapsed() * PAUSE_PER_WORK).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        }
    };
    shared.stop.run_until_cancelled(rounds).await;
}
