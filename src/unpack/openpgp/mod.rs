//! Decrypts and verifies an OpenPGP message.

mod armour;
mod certificate;
mod key_file;
mod keys;
mod packets;
mod recognise;
mod signer;

use pgp::composed::{CleartextSignedMessage, DecryptionOptions, Esk, Message, TheRing};
use pgp::packet::Signature;
use pgp::types::{Seipdv1ReadMode, Tag};

pub use keys::Keys;
pub use recognise::is_message;
pub use signer::Verification;

use super::collect::{Budget, Collected};
use super::error::{TRAILING_DATA, UnpackError};
use super::padding::is_padding;
use crate::model::ProblemCode;
use signer::Signer;

const FORMAT: &str = "OpenPGP message";
/// The most layers of encryption and compression within one message.
const MOST_LAYERS: usize = 8;

/// The content of a message, and how well it is signed.
pub struct Opened {
    pub bytes: Vec<u8>,
    pub verification: Verification,
}

/// Opens the one message that `bytes` must hold.
pub fn open(bytes: &[u8], keys: &Keys, budget: Budget) -> Result<Opened, UnpackError> {
    let Some(text) = armour::message_start(bytes) else {
        let packets = packets::without_padding(bytes);
        return open_message(|| Message::from_bytes(packets), keys, budget);
    };
    if armour::has_second_message(text) {
        let message = "It contains several OpenPGP messages. Send each one as a separate file";
        return Err(UnpackError::new(ProblemCode::NotCsv, message));
    }
    let block = armour::first_block(text);
    if !is_padding(&text[block.len()..]) {
        return Err(UnpackError::damaged(FORMAT, TRAILING_DATA));
    }
    if armour::is_cleartext(block) {
        open_cleartext(block, keys)
    } else {
        open_message(|| Message::from_armor(block).map(|(message, _)| message), keys, budget)
    }
}

/// Reads and verifies the message that `parse` returns.
fn open_message<'a>(
    parse: impl Fn() -> pgp::errors::Result<Message<'a>>,
    keys: &Keys,
    budget: Budget,
) -> Result<Opened, UnpackError> {
    let Collected { bytes, reader: message } =
        budget.collect(FORMAT, || reach_content(parse().map_err(damaged)?, keys))?;
    let Message::Signed { reader, .. } = &message else {
        return Ok(Opened { bytes, verification: Verification::None });
    };
    let verification = verify(keys, |signer| {
        (0..reader.num_signatures())
            .filter_map(|index| message.verify_nested_explicit(index, signer.verifying_key()).ok())
            .collect()
    })?;
    Ok(Opened { bytes, verification })
}

/// Reads and verifies a message that `gpg --clear-sign` wrote.
fn open_cleartext(block: &[u8], keys: &Keys) -> Result<Opened, UnpackError> {
    let (message, _) = CleartextSignedMessage::from_armor(block).map_err(damaged)?;
    let text = message.signed_text();
    let verification = verify(keys, |signer| {
        let signatures = message.signatures().iter();
        signatures.filter(|signature| signer.has_signed(signature, &text)).collect()
    })?;
    // The format drops the last line end.
    Ok(Opened { bytes: (text + "\r\n").into_bytes(), verification })
}

/// Judges a signed message by its best signature. `signatures_by` returns those that a signer has made
/// on it. Without `pgp.signers`, a signature says nothing.
fn verify<'a>(
    keys: &Keys,
    signatures_by: impl Fn(&Signer) -> Vec<&'a Signature>,
) -> Result<Verification, UnpackError> {
    let mut best = Verification::None;
    let mut refusal =
        "It is not signed by any of pgp.signers, or was changed after signing. Find out who sent \
         it. If they have a new key, add it to pgp.signers"
            .to_owned();
    for signer in &keys.signers {
        for signature in signatures_by(signer) {
            match signer.judge(signature) {
                Ok(verification) => best = best.max(verification),
                Err(cause) => refusal = cause,
            }
        }
    }
    if best == Verification::None && keys.has_signers() {
        return Err(UnpackError::new(ProblemCode::BadSignature, refusal));
    }
    Ok(best)
}

/// Decrypts and decompresses until reading the message gives its content.
fn reach_content<'a>(mut message: Message<'a>, keys: &Keys) -> Result<Message<'a>, UnpackError> {
    for _ in 0..MOST_LAYERS {
        if let Message::Compressed { reader, .. } = message {
            message = packets::decompress(reader).map_err(damaged)?;
            continue;
        }
        let inner = match &message {
            Message::Signed { reader, .. } => reader.get_ref(),
            unsigned => unsigned,
        };
        message = match inner {
            Message::Literal { .. } => return Ok(message),
            Message::Encrypted { esk, edata, .. } => {
                if edata.tag() == Tag::SymEncryptedData {
                    let message = "It is encrypted without integrity protection (MDC), so a change \
                                   would go unnoticed. Have the sender turn that on";
                    return Err(UnpackError::new(ProblemCode::CannotDecrypt, message));
                }
                let recipients = esk.clone();
                decrypt(message, &recipients, keys)?
            }
            // The content was compressed first, and signed afterwards.
            _ => message.decompress().map_err(damaged)?,
        };
    }
    Err(UnpackError::damaged(FORMAT, "it is nested too deeply"))
}

fn decrypt<'a>(
    message: Message<'a>,
    recipients: &[Esk],
    keys: &Keys,
) -> Result<Message<'a>, UnpackError> {
    // The cipher text is checked whole before any of it is parsed.
    let check_first = Seipdv1ReadMode::CheckFirst { max_message_size: 2 << 30 };
    let ring = TheRing {
        secret_keys: keys.private.iter().collect(),
        key_passwords: vec![&keys.passphrase],
        message_password: Vec::from_iter(keys.shared_passphrase()),
        session_keys: Vec::new(),
        decrypt_options: DecryptionOptions::new()
            .enable_gnupg_aead()
            .set_seipdv1_read_mode(check_first),
    };
    match message.decrypt_the_ring(ring, true) {
        Ok((message, _)) => Ok(message),
        Err(pgp::errors::Error::MissingKey) => Err(keys.cannot_decrypt(recipients)),
        Err(_) if keys.private.is_empty() => Err(UnpackError::new(
            ProblemCode::CannotDecrypt,
            "pgp.passphrase does not open it, or it is cut off or damaged. Check the passphrase \
             and the file",
        )),
        Err(error) => Err(damaged(error)),
    }
}

fn damaged(error: pgp::errors::Error) -> UnpackError {
    UnpackError::damaged(FORMAT, error)
}
