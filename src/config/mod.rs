//! The config file and the environment, as one checked value. Each module owns its own table.

mod layers;
mod typing;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use crate::model::Declaration;
use crate::plan::{Guard, OrgSettings, PolicyTable};
use crate::store::retention::Retention;
use crate::{admin, feed, logging, notify, schedule, shared, source, store, sync, unpack, web};

/// The config files that are looked for, in this order, when none is named.
const DEFAULT_FILES: [&str; 2] = ["rolesync.toml", "/etc/rolesync/rolesync.toml"];

/// Why the config cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {}.", cause.trim_end_matches('.'))]
pub struct ConfigError {
    place: String,
    cause: String,
}

/// The file's tables.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Tables {
    database: store::Settings,
    source: Option<source::Settings>,
    files: feed::Settings,
    pgp: Option<unpack::Settings>,
    access: Declaration,
    policy: PolicyTable,
    org: OrgSettings,
    guard: Guard,
    schedule: schedule::Settings,
    retention: Retention,
    mail: Option<notify::MailSettings>,
    webhook: Option<notify::WebhookSettings>,
    http: Option<web::Settings>,
    log: logging::Settings,
}

/// The whole config, checked.
#[derive(Clone)]
pub struct Config {
    /// The config file, or `None` if everything came from the environment.
    pub file: Option<PathBuf>,
    pub database: store::Settings,
    pub sync: Arc<sync::Settings>,
    pub schedule: schedule::Settings,
    pub http: Option<web::Settings>,
    pub log: logging::Settings,
    environment: Environment,
}

/// The environment variables. It has no `Debug`, because it may hold secrets.
#[derive(Clone)]
struct Environment(Vec<(OsString, OsString)>);

/// How much of the config a command uses. The rest may be absent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Only how files are read. No secret is opened but `pgp.passphrase`.
    Files,
    Database,
    Everything,
}

impl Config {
    pub fn load(named: Option<&Path>, need: Need) -> Result<Self, ConfigError> {
        let file = named
            .map(Path::to_owned)
            .or_else(|| DEFAULT_FILES.iter().map(PathBuf::from).find(|path| path.exists()));
        Self::load_from(file.as_deref(), std::env::vars_os().collect(), need)
    }

    /// Loads only the file. The demo uses this, because it must never reach a real database or
    /// source.
    pub fn load_ignoring_environment(file: &Path) -> Result<Self, ConfigError> {
        Self::load_from(Some(file), Vec::new(), Need::Everything)
    }

    /// Reads the same file and environment again.
    pub fn reload(&self) -> Result<Self, ConfigError> {
        Self::load_from(self.file.as_deref(), self.environment.0.clone(), Need::Everything)
    }

    fn load_from(
        file: Option<&Path>,
        environment: Vec<(OsString, OsString)>,
        need: Need,
    ) -> Result<Self, ConfigError> {
        Self::read(file, Environment(environment), need).map_err(|cause| ConfigError {
            place: match file {
                Some(file) => format!("Bad config in {}", file.display()),
                None => {
                    "No config file was found (write one with `rolesync init`, or name one with \
                     --config)"
                        .to_owned()
                }
            },
            cause,
        })
    }

    fn read(file: Option<&Path>, environment: Environment, need: Need) -> Result<Self, String> {
        let absolute = std::path::absolute(file.unwrap_or(Path::new(DEFAULT_FILES[0])))
            .map_err(|error| error.to_string())?;
        let folder = absolute.parent().unwrap_or(Path::new("/"));
        let mut tree = layers::merge(file, environment.0.iter().cloned())?;
        if need == Need::Files {
            tree.retain(|table, _| {
                !["database", "source", "mail", "webhook", "http"].contains(&table.as_str())
            });
        }
        // Held files were verified when they came, so an approval needs no key.
        if need == Need::Database {
            tree.remove("pgp");
        }
        layers::read_secret_files(&mut tree, folder)?;
        if need == Need::Everything
            && tree.get("source").and_then(|source| source.get("url")).is_none()
        {
            // A misspelled key is the likelier cause, and has the better message. The stand-in URL keeps
            // that check from advising to remove [source], which this command needs.
            if let Some(source) = tree.get_mut("source").and_then(|table| table.as_object_mut()) {
                source.insert("url".to_owned(), "file:///".into());
            }
            typing::deserialize::<Tables>(tree)?;
            return Err(
                "source.url is missing. Set it to the drop folder, such as sftp://user@host/path"
                    .to_owned(),
            );
        }
        let mut tables: Tables = typing::deserialize(tree)?;
        if need != Need::Files {
            tables.database.prepare(folder)?;
        }
        tables.source.as_mut().map(|source| source.prepare(folder)).transpose()?;
        tables.http.as_mut().map(|http| http.prepare(folder)).transpose()?;
        tables.pgp.as_mut().map(|pgp| pgp.prepare(folder)).transpose()?;
        tables.mail.as_ref().map(notify::MailSettings::validate).transpose()?;
        tables.webhook.as_ref().map(notify::WebhookSettings::validate).transpose()?;
        tables.schedule.validate()?;
        tables.access.validate()?;
        tables.files.set_vocabulary(tables.access.clone().into())?;
        tables.files.validate()?;
        tables.files.timezone = tables.schedule.timezone;
        if !(0.0..=100.0).contains(&tables.guard.max_removal_percent) {
            return Err("guard.max_removal_percent is out of range. Write a number from 0 to 100"
                .to_owned());
        }

        let Tables {
            database,
            source,
            files,
            pgp,
            policy,
            org,
            guard,
            schedule,
            retention,
            mail,
            webhook,
            http,
            log,
            access: _,
        } = tables;
        let policy = policy.into_policy(&files.vocabulary)?;
        let notify = notify::Settings { mail, webhook };
        let sync = sync::Settings {
            source,
            files,
            pgp,
            policy,
            org,
            guard,
            retention,
            notify,
            timeout: schedule.run_timeout,
            administrators: http.iter().flat_map(|http| http.administrators.clone()).collect(),
        };
        Ok(Self {
            file: file.map(|_| absolute.clone()),
            database,
            sync: Arc::new(sync),
            schedule,
            http,
            log,
            environment,
        })
    }

    pub fn shared_settings(&self) -> shared::Settings {
        shared::Settings { sync: self.sync.clone(), schedule: self.schedule.clone() }
    }

    pub fn constraints(&self) -> admin::Constraints {
        let administrators = self.http.as_ref().map_or(&[][..], |http| &http.administrators);
        admin::Constraints::new(&self.sync, &self.schedule, administrators)
    }

    /// Warnings about what is allowed but probably not wanted.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings =
            self.sync.source.as_ref().map(source::Settings::warnings).unwrap_or_default();
        warnings.extend(self.sync.notify.mail.iter().filter_map(notify::MailSettings::warning));
        if !self.schedule.enabled && self.schedule.watch.is_some() {
            warnings.push(
                "schedule.enabled is false, but schedule.watch still syncs when the files change"
                    .to_owned(),
            );
        }
        warnings
    }
}
