//! The commands that let people and programs into the console and the API.

use anyhow::Result;

use super::Exit;
use super::session::Session;

#[derive(Debug, clap::Subcommand)]
pub enum ConsoleCommand {}

pub async fn run(_session: &Session, command: ConsoleCommand) -> Result<Exit> {
    match command {}
}
