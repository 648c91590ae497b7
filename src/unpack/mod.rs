//! Opens gzip, zip and OpenPGP, known by their content and nested in any order. A workbook inside
//! them, or on its own, becomes CSV.
//!
//! All of it happens in memory, and nothing is handed on before its last byte has passed the
//! format's checks. A file is read whole or not at all: only padding may follow the end of a format.

mod collect;
mod error;
mod gzip;
mod openpgp;
mod padding;
mod settings;
mod workbook;
mod zip;

use std::io::{self, Read};
use std::path::Path;

pub use error::UnpackError;
pub use settings::Settings;
pub use workbook::{ChooseSheet, SheetError, SheetPreview};

use crate::memory::MemoryBudget;
use crate::model::{CellLocation, ProblemCode, Problems};
use crate::source::MAX_FILE_BYTES;
use collect::Budget;
use openpgp::{Keys, Verification};

/// The most formats that may lie inside each other. Zipped, signed, encrypted and armoured one after
/// the other is four.
const MOST_LAYERS: usize = 6;

/// Opens the files of one run, and sees to it that they fit into memory together.
pub struct Opener {
    keys: Keys,
    budget: Budget,
    rows: u64,
}

impl Opener {
    /// Reads the keys. Each run does so, so that a replaced key needs no restart.
    pub fn new(settings: Option<&Settings>, memory: MemoryBudget) -> Result<Self, UnpackError> {
        let keys = settings.map(Keys::read).transpose()?.unwrap_or_default();
        Ok(Self { keys, budget: Budget { memory, spent: 0 }, rows: 0 })
    }

    /// Checks that the keys work, and describes them.
    pub fn try_keys(&self) -> Result<String, UnpackError> {
        self.keys.try_out()
    }

    /// Returns the plain content of a file, and adds any warning about it to `problems` under `name`.
    /// A file that is not packed comes back as it is.
    pub fn open(
        &mut self,
        name: &str,
        mut bytes: Vec<u8>,
        choose_sheet: &mut ChooseSheet<'_>,
        problems: &mut Problems,
    ) -> Result<Vec<u8>, UnpackError> {
        let mut verification = Verification::None;
        for _ in 0..=MOST_LAYERS {
            if openpgp::is_message(&bytes) {
                let opened = openpgp::open(&bytes, &self.keys, self.budget)?;
                verification = verification.max(opened.verification);
                bytes = opened.bytes;
            } else if gzip::is_archive(&bytes) {
                bytes = gzip::open(&bytes, self.budget)?;
            } else if zip::is_archive(&bytes)
                && let Some(content) = zip::open(&bytes, self.budget)?
            {
                bytes = content;
            } else {
                self.check_signature(name, verification, problems)?;
                if workbook::is_workbook(&bytes) {
                    bytes = workbook::open(&bytes, self.budget, choose_sheet)?;
                }
                self.reserve_memory(&bytes)?;
                return Ok(bytes);
            }
        }
        let message = format!(
            "It is compressed or encrypted more than {MOST_LAYERS} times. Pack it only once"
        );
        Err(UnpackError::new(ProblemCode::NotCsv, message))
    }

    /// Reads a file on this machine, or a pipe, and opens it.
    pub fn open_path(
        &mut self,
        path: &Path,
        choose_sheet: &mut ChooseSheet<'_>,
        problems: &mut Problems,
    ) -> Result<Vec<u8>, UnpackError> {
        let unreadable =
            |error: io::Error| UnpackError::new(ProblemCode::Unreadable, error.to_string());
        let file = std::fs::File::open(path).map_err(unreadable)?;
        self.budget.check(file.metadata().map_err(unreadable)?.len())?;
        let mut bytes = Vec::new();
        // Without memory, this way of growing returns an error, where others abort.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        self.open(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            bytes,
            choose_sheet,
            problems,
        )
    }

    /// Refuses a file that lacks a required signature, and warns of a weak one.
    fn check_signature(
        &self,
        name: &str,
        verification: Verification,
        problems: &mut Problems,
    ) -> Result<(), UnpackError> {
        match verification {
            Verification::None if self.keys.has_signers() => {
                let message = "It is not signed, and pgp.signers is set. Have it signed with one of those keys";
                return Err(UnpackError::new(ProblemCode::BadSignature, message));
            }
            Verification::Weak { hash } => {
                problems.warn(ProblemCode::WeakSignature, CellLocation::file(name), hash, || {
                    format!(
                        "Its signature uses {hash}, which no longer protects well against forgery. \
                         The file was read. Ask the sender to sign with `--digest-algo SHA256`."
                    )
                });
            }
            Verification::None | Verification::Strong => {}
        }
        Ok(())
    }

    /// Counts a file's content against the memory of the run.
    fn reserve_memory(&mut self, content: &[u8]) -> Result<(), UnpackError> {
        self.budget.check(content.len() as u64)?;
        self.budget.spent += content.len() as u64;
        self.rows += memchr::memchr_iter(b'\n', content).count() as u64;
        self.budget.memory.check(self.budget.spent, self.rows).map_err(UnpackError::out_of_memory)
    }
}
