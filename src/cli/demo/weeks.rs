//! The weeks after day 2, for the console to show. Each night is a real run, after which the
//! database's record of it is moved a day back.

use std::fs::File;
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use chrono::{Days, Utc};
use tokio_util::sync::CancellationToken;

use super::company::Company;
use super::write_to_drop;
use crate::admin::preview::Intent;
use crate::cli::console;
use crate::cli::session::Session;
use crate::model::{Actor, RoleId};
use crate::store;
use crate::store::runs::{Run, RunStatus};
use crate::sync::{Request, Runner, Task};

/// How many nights are synced. The first load is then just older than the overview's chart.
const NIGHTS: usize = 31;
const FIRST_STAFF: usize = 280;
const BAD_ROWS: &str = "Noor Haddad,noor.haddad(at)example.com,mina@example.com,Account Executive,Sales,London\n\
    ,felix.brandt@example.com,jonas@example.com,Engineer,Engineering,Berlin\n";

pub async fn simulate_weeks(session: &Session, dir: &Path, buddy: RoleId) -> Result<()> {
    let mut company = Company::default();
    company.hire(FIRST_STAFF);
    for night in 0..NIGHTS {
        let mut tx = session.db.begin().await?;
        store::demo::let_a_day_pass(&mut tx).await?;
        tx.commit().await?;
        if !matches!(night % 7, 5 | 6) {
            company.simulate_day(night);
        }
        let mut files = company.files();
        let mut expected = &[RunStatus::Applied, RunStatus::Unchanged][..];
        match night {
            9 | 22 => {
                files[0].1 = "The export timed out.\n".to_owned();
                expected = &[RunStatus::Failed];
            }
            12 => assign_in_ui(session, &company, buddy).await?,
            16 => {
                company
                    .people
                    .iter_mut()
                    .filter(|person| person.location == "Berlin")
                    .for_each(|person| person.role = None);
                (files, expected) = (company.files(), &[RunStatus::Held]);
            }
            24 => company.lets_agents_enroll = true,
            26 => company.bad_rows = BAD_ROWS,
            28 => {
                let email = &company.people[40].email;
                console::admin(session).suspend(email, "Laptop reported stolen").await?;
            }
            // The export has lost a department, and a row gives someone the keys to everything.
            _ if night == NIGHTS - 1 => {
                company.people.retain(|person| person.department != "Support");
                company.people.last_mut().context("Nobody is left.")?.role = Some("Account Owner");
                (files, expected) = (company.files(), &[RunStatus::Held]);
            }
            _ => {}
        }
        deliver(dir, &files, NIGHTS - 1 - night)?;
        let run = perform(session, Task::SYNC, "schedule").await?;
        ensure!(expected.contains(&run.status), "{}", run.headline());
        if run.status == RunStatus::Held && night < NIGHTS - 1 {
            perform(session, Task::Approve(run.id), super::ADMINISTRATOR).await?;
        }
    }
    Ok(())
}

fn deliver(dir: &Path, files: &[(&str, String)], days_ago: usize) -> Result<()> {
    let exported = SystemTime::from(Utc::now() - Days::new(days_ago as u64));
    for (path, text) in files {
        write_to_drop(dir, &[(path, text)])?;
        File::open(dir.join("drop").join(path))?.set_modified(exported)?;
    }
    Ok(())
}

async fn perform(session: &Session, task: Task, actor: &str) -> Result<Run> {
    let db = session.db.clone();
    let settings = session.config.sync.clone();
    let runner = Runner { db, settings, stop: CancellationToken::new() };
    let request = Request { task, actor: Actor(actor.to_owned()), slot: None };
    Ok(runner.run(request, |_| {}).await?.run)
}

async fn assign_in_ui(session: &Session, company: &Company, buddy: RoleId) -> Result<()> {
    let people =
        Vec::from_iter(company.people.iter().step_by(45).map(|person| person.email.clone()));
    let until = (Utc::now().date_naive() + Days::new(60)).to_string();
    console::admin(session).assign_to_many(buddy, &people, Some(&until), &Intent::Apply).await?;
    Ok(())
}
