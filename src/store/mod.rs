//! All SQL.
//!
//! Every statement runs inside a transaction, unnamed, and every lock is transaction-level. That
//! is what lets rolesync work through PgBouncer in transaction mode, so [`Db`] hands out nothing
//! but transactions.

pub mod access;
pub mod administrators;
pub mod apply;
pub mod assignments;
mod copy;
pub mod current;
pub mod embedded;
mod error;
pub mod events;
pub mod groups;
pub mod health;
pub mod indexes;
pub mod locks;
pub mod migrate;
pub mod orgs;
pub mod outbox;
mod page;
pub mod retention;
pub mod roles;
pub mod runs;
pub mod schedule;
pub mod sessions;
mod sieve;
pub mod stored_files;
pub mod tokens;
pub mod users;

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool, Postgres};

pub use error::{Result, StoreError};
pub use page::{Page, Window};

/// Whatever the database's default is: after waiting for a lock, a writer must see what its holder wrote.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub type Tx = sqlx::Transaction<'static, Postgres>;

/// The `[database]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub url: Option<SecretString>,
    /// Where the embedded database keeps its data.
    pub data_dir: Option<PathBuf>,
    /// Where `initdb` and `pg_ctl` are, for the embedded database.
    pub bin_dir: Option<PathBuf>,
}

impl Settings {
    pub fn prepare(&mut self, config_dir: &Path) -> std::result::Result<(), String> {
        self.data_dir =
            Some(config_dir.join(self.data_dir.as_deref().unwrap_or(Path::new("rolesync-data"))));
        self.bin_dir = self.bin_dir.take().map(|dir| config_dir.join(dir));
        if self.url.is_none() {
            return Err("database.url is missing. Set it, or DATABASE_URL, to a postgres:// URL or to \"embedded\"".to_owned());
        }
        if !self.is_embedded() {
            self.connect_options()?;
        }
        Ok(())
    }

    pub fn is_embedded(&self) -> bool {
        self.url() == "embedded"
    }

    pub fn url(&self) -> &str {
        self.url.as_ref().map_or("", |url| url.expose_secret().trim())
    }

    /// The parser's own message is left out, because it may quote the password.
    fn connect_options(&self) -> std::result::Result<PgConnectOptions, String> {
        let is_postgres =
            ["postgres://", "postgresql://"].iter().any(|scheme| self.url().starts_with(scheme));
        self.url().parse().ok().filter(|_| is_postgres).ok_or_else(|| {
            "database.url is not a Postgres URL. Write postgres://USER:PASSWORD@HOST:5432/DATABASE, with \
             special characters percent-encoded, or \"embedded\""
                .to_owned()
        })
    }
}

#[derive(Clone)]
pub struct Db {
    pool: PgPool,
    embedded: Option<Arc<embedded::Lease>>,
}

impl Db {
    /// Starts the embedded database if that is the one, and otherwise does not connect yet.
    pub async fn open(settings: &Settings) -> Result<Self> {
        let (options, embedded) = if settings.is_embedded() {
            let lease = embedded::Lease::take(settings).await?;
            (lease.connect_options(), Some(Arc::new(lease)))
        } else {
            (settings.connect_options().map_err(StoreError::permanent)?, None)
        };
        let options = options
            .statement_cache_capacity(0)
            // PgBouncer refuses start-up parameters that it does not know.
            .extra_float_digits(None)
            .application_name("rolesync")
            .disable_statement_logging();
        let pool = PgPoolOptions::new()
            .max_connections(8)
            .acquire_timeout(CONNECT_TIMEOUT)
            .idle_timeout(Duration::from_secs(60))
            .connect_lazy_with(options);
        Ok(Self { pool, embedded })
    }

    pub async fn begin(&self) -> Result<Tx> {
        match self.pool.begin_with(BEGIN).await {
            // The pool hides why it could not connect.
            Err(sqlx::Error::PoolTimedOut) => {
                Err(self.connect().await.err().unwrap_or_else(|| {
                    StoreError::transient(
                        "All connections to the database are busy. Try again shortly",
                    )
                }))
            }
            outcome => outcome.map_err(|error| StoreError::connecting(error, &self.location())),
        }
    }

    /// A transaction in which all queries see one state of the database.
    pub async fn snapshot(&self) -> Result<Tx> {
        let mut tx = self.begin().await?;
        sqlx::raw_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            .execute(&mut *tx)
            .await?;
        Ok(tx)
    }

    /// A transaction for work that may take minutes. If this process dies, the server notices and
    /// gives up its locks.
    pub async fn begin_long(&self) -> Result<LongTx> {
        let mut connection = self.connect().await?;
        sqlx::raw_sql(BEGIN).execute(&mut connection).await?;
        sqlx::raw_sql(include_str!("sql/long_transaction.sql")).execute(&mut connection).await?;
        Ok(LongTx(connection))
    }

    /// The database, without secrets.
    pub fn location(&self) -> String {
        let options = self.pool.connect_options();
        match &self.embedded {
            Some(lease) => format!("embedded in {}", lease.data_dir().display()),
            None => {
                let host = options
                    .get_socket()
                    .map_or(options.get_host().to_owned(), |it| it.display().to_string());
                let (user, port) = (options.get_username(), options.get_port());
                format!("{user}@{host}:{port}/{}", options.get_database().unwrap_or(user))
            }
        }
    }

    /// Also stops the embedded database, unless another process is using it.
    pub async fn close(&self) {
        // A connection to a server that has gone silent must not keep the process alive.
        let _ = tokio::time::timeout(Duration::from_secs(2), self.pool.close()).await;
        if let Some(lease) = &self.embedded {
            lease.release().await;
        }
    }

    async fn connect(&self) -> Result<PgConnection> {
        let options = self.pool.connect_options();
        let timed_out = |_| sqlx::Error::Io(std::io::ErrorKind::TimedOut.into());
        let outcome = tokio::time::timeout(CONNECT_TIMEOUT, options.connect())
            .await
            .map_err(timed_out)
            .flatten();
        outcome.map_err(|error| StoreError::connecting(error, &self.location()))
    }
}

/// Has a connection of its own, so dropping it rolls back at once, even in the middle of a COPY.
pub struct LongTx(PgConnection);

impl LongTx {
    pub async fn commit(mut self) -> Result<()> {
        sqlx::raw_sql("COMMIT").execute(&mut self.0).await?;
        // The commit stands, whatever becomes of the goodbye.
        let _ = self.0.close().await;
        Ok(())
    }
}

impl Deref for LongTx {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.0
    }
}

impl DerefMut for LongTx {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.0
    }
}
