//! Chooses the protocol.

use super::address::Address;
use super::session::Session;
use super::{Settings, SourceError, box_api, ftp, local, sftp};

pub async fn open(settings: &Settings) -> Result<Box<dyn Session>, SourceError> {
    Ok(match settings.address().map_err(SourceError::permanent)? {
        Address::Local(root) => Box::new(local::Folder::new(root, settings.timeout)),
        Address::Sftp(server) => Box::new(sftp::Sftp::open(settings, &server).await?),
        Address::Ftp(server) => Box::new(ftp::Ftp::open(settings, &server, None).await?),
        Address::Ftps(server) => {
            let mode = Some(settings.tls_mode(&server));
            Box::new(ftp::Ftp::open(settings, &server, mode).await?)
        }
        Address::Box { folder_id } => Box::new(box_api::Folder::open(settings, folder_id).await?),
    })
}
