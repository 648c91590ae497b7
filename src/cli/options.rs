//! The flags that commands share.

use std::path::PathBuf;

use clap::Args;

use anyhow::Result;
use sqlx::PgConnection;

use super::UsageError;
use crate::logging;
use crate::model::UnknownNameError;
use crate::store;
use crate::store::who::OpenQuestion;

#[derive(Debug, Args)]
pub struct Global {
    /// The config file [default: ./rolesync.toml, then /etc/rolesync/rolesync.toml]
    #[arg(long, short, global = true, env = "ROLESYNC_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// How much to log: error, warn, info, debug or trace
    #[arg(long, global = true, value_name = "LEVEL")]
    pub log_level: Option<logging::Level>,
    /// The format of the log: text or json
    #[arg(long, global = true, value_name = "FORMAT")]
    pub log_format: Option<logging::Format>,
}

#[derive(Debug, Clone, Copy, Args)]
pub struct Output {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// What `can` and `who` ask about.
#[derive(Debug, Args)]
pub struct AccessArgs {
    /// An action of the entity, such as read, edit or delete
    pub action: String,
    /// An entity, such as course, user or one that you have declared
    pub entity: String,
    /// The catalog in which the action is done
    #[arg(long)]
    pub catalog: Option<String>,
    /// The user to whom the action is done
    #[arg(long, value_name = "EMAIL")]
    pub user: Option<String>,
    /// The content folder in which the action is done
    #[arg(long)]
    pub folder: Option<String>,
}

impl AccessArgs {
    /// The question, with its action and entity as the stored vocabulary spells them.
    pub async fn into_question(self, tx: &mut PgConnection) -> Result<OpenQuestion> {
        let vocabulary = store::vocabulary::load(tx).await?;
        let refuse = |error: UnknownNameError| UsageError(error.message);
        let entity = vocabulary.parse_entity(&self.entity).map_err(refuse)?.name.clone();
        let action = vocabulary.parse_action(&self.action, &entity).map_err(refuse)?;
        Ok(OpenQuestion {
            action,
            entity,
            catalog: self.catalog,
            target_email: self.user,
            folder: self.folder,
        })
    }
}
