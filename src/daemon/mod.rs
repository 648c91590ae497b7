//! `rolesync run`: signals, the schedule, the outbox and the HTTP listener around one worker.

mod calendar;
mod metrics;
mod outage;
mod probes;
mod signals;
mod slot_tracker;
mod systemd;
mod watch;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::net::TcpListener;
use tokio::sync::Notify;
use tokio::sync::watch::{Receiver, Sender};
use tokio_cron_scheduler::{Job, JobScheduler};

pub use signals::{Signal, Signals};

use crate::config::Config;
use crate::notify::{OutboxSender, ReplyTimeout};
use crate::shared::SharedState;
use crate::store::Db;
use crate::store::outbox::Channel;
use crate::web;
use outage::Outage;
use worker::Worker;

/// How long a commit or a request may take to finish once the daemon is told to stop.
const GRACE: Duration = Duration::from_secs(20);
const OUTBOX_EVERY: Duration = Duration::from_secs(1);

/// Runs the daemon. Returns when told to stop, or with an error if the database can never be used
/// as it is.
pub async fn run(mut config: Config, db: Db, mut signals: Signals) -> Result<()> {
    let shared = SharedState::new(config.shared_settings(), db);
    announce(&config);
    let served = config.http.clone().map(Sender::new);
    if let Some(served) = &served {
        serve(&shared, served.subscribe()).await?;
    }
    let (tick, sync_now) = (Arc::new(Notify::new()), Arc::new(Notify::new()));
    let mut scheduler = start_ticking(tick.clone()).await.context("Cannot start the scheduler")?;
    let mut worker = shared.spawn(Worker::new(shared.clone(), tick, sync_now.clone()).run());
    // Apart, so that a slow mail server delays no webhook.
    for channel in Channel::ALL {
        shared.spawn(empty_outbox(shared.clone(), *channel));
    }
    shared.spawn(calendar::run(shared.clone()));
    shared.spawn(systemd::feed_watchdog(shared.stop.clone()));
    systemd::ready();

    let outcome = loop {
        tokio::select! {
            ended = &mut worker => break ended.context("The worker crashed").and_then(|outcome| Ok(outcome?)),
            signal = signals.next() => match signal {
                Signal::SyncNow => sync_now.notify_one(),
                Signal::Reload => reload(&mut config, &shared, served.as_ref()),
                Signal::Stop => break Ok(()),
            },
        }
    };
    tracing::info!("Stopping");
    systemd::stopping();
    let _ = scheduler.shutdown().await;
    shared.shut_down(GRACE).await;
    outcome
}

fn announce(config: &Config) {
    let source = config.sync.source.as_ref().map(|source| source.location());
    tracing::info!(
        version = env!("CARGO_PKG_VERSION"),
        source,
        "Running; SIGUSR1 syncs now and SIGHUP reloads the config"
    );
    config.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
}

async fn serve(shared: &SharedState, settings: Receiver<web::Settings>) -> Result<()> {
    let listen = settings.borrow().listen;
    let listener = TcpListener::bind(listen).await.map_err(|error| {
        anyhow::anyhow!(
            "Cannot listen on {listen}: {error}. Free that port, or change http.listen."
        )
    })?;
    let address = listener.local_addr()?;
    let routes =
        probes::router(shared.clone()).merge(web::router(shared.clone(), settings, address));
    shared.spawn(
        axum::serve(listener, routes)
            .with_graceful_shutdown(shared.stop.clone().cancelled_owned())
            .into_future(),
    );
    tracing::info!(%address, "Listening for HTTP");
    Ok(())
}

/// Starts a scheduler that notifies `tick` every second. The scheduler only ticks, in UTC: it
/// freezes a job's offset when the job is made, so it cannot be trusted with a named zone. The
/// worker decides what is due.
async fn start_ticking(tick: Arc<Notify>) -> Result<JobScheduler> {
    let scheduler = JobScheduler::new().await?;
    scheduler.add(Job::new("* * * * * *", move |_, _| tick.notify_one())?).await?;
    scheduler.start().await?;
    Ok(scheduler)
}

fn reload(old: &mut Config, shared: &SharedState, served: Option<&Sender<web::Settings>>) {
    let mut new = match old.reload() {
        Ok(new) => new,
        Err(error) => {
            return tracing::error!(
                "The config was not reloaded, and the old one stays in use. {error}"
            );
        }
    };
    let listen = |config: &Config| config.http.as_ref().map(|http| http.listen);
    if listen(&new) != listen(old) {
        tracing::warn!("A change to http.listen takes effect after a restart");
        // The socket stays as it is, but whoever the new config no longer lets in is out at once.
        new.http = old.http.clone().map(|served| match new.http.take() {
            Some(http) => web::Settings { listen: served.listen, ..http },
            None => web::Settings {
                administrators: Vec::new(),
                delegation: false,
                oidc: None,
                ..served
            },
        });
    }
    if new.database.url() != old.database.url() {
        tracing::warn!("A change to database.url takes effect after a restart");
        new.database.clone_from(&old.database);
    }
    new.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    shared.replace_settings(new.shared_settings());
    if let Some((served, http)) = served.zip(new.http.clone()) {
        served.send_replace(http);
    }
    *old = new;
    tracing::info!("Reloaded the config");
}

async fn empty_outbox(shared: SharedState, channel: Channel) {
    let mut outage = Outage::new(
        "Notifications cannot be sent, and wait in the outbox",
        "Notifications can be sent again",
    );
    let mut configs_seen = None;
    while shared.stop.run_until_cancelled(tokio::time::sleep(OUTBOX_EVERY)).await.is_some() {
        if !shared.is_ready() {
            continue;
        }
        let config = shared.settings();
        // A start or a reload may have brought the setting that was missing.
        let is_fresh =
            configs_seen.replace(config.clone()).is_none_or(|seen| !Arc::ptr_eq(&seen, &config));
        let settings = &config.sync.notify;
        let sender = OutboxSender {
            db: &shared.db,
            settings,
            reply_timeout: ReplyTimeout::Full,
            stop: &shared.stop,
        };
        outage.note(sender.deliver(channel, is_fresh).await);
    }
}
