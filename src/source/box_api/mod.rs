//! `box://`: a folder in Box, read through its HTTP API.

mod client;

use std::collections::{HashMap, HashSet};

use async_trait::async_trait;
use aws_lc_rs::digest;
use chrono::{DateTime, Utc};
use reqwest::{Response, StatusCode};
use serde::Deserialize;

use super::download::Download;
use super::error::SourceError;
use super::session::{Entry, EntryKind, FileMetadata, Lookup, Session, join, list_action};
use super::settings::Settings;
use client::Client;

/// A session with a Box folder.
pub struct BoxSession {
    client: Client,
    /// The item at each listed path. Box knows items only by id.
    items: HashMap<String, Item>,
}

#[derive(Deserialize)]
struct Page {
    entries: Vec<Item>,
    next_marker: Option<String>,
}

#[derive(Default, Deserialize)]
struct Item {
    #[serde(rename = "type")]
    kind: String,
    id: String,
    name: String,
    /// The size in bytes. It is a float, because Box may write a folder's size with an exponent.
    size: Option<f64>,
    sha1: Option<String>,
    file_version: Option<Version>,
    /// The file's own time, if the uploader sent one.
    content_modified_at: Option<String>,
    modified_at: Option<String>,
}

#[derive(Deserialize)]
struct Version {
    id: String,
}

impl Item {
    fn modified(&self) -> Option<DateTime<Utc>> {
        let written = self.content_modified_at.as_ref().or(self.modified_at.as_ref())?;
        DateTime::parse_from_rfc3339(written).ok().map(|time| time.to_utc())
    }

    fn kind(&self) -> EntryKind {
        match (self.kind.as_str(), self.size, &self.sha1, &self.file_version) {
            ("folder", ..) => EntryKind::Folder,
            ("file", Some(size), Some(sha1), Some(version)) => EntryKind::File(FileMetadata {
                size: size as u64,
                version: format!("{} {} {sha1}", self.id, version.id),
                modified: self.modified(),
            }),
            _ => EntryKind::Other,
        }
    }
}

impl BoxSession {
    pub async fn open(settings: &Settings, id: String) -> Result<Self, SourceError> {
        let root = Item { id, ..Item::default() };
        Ok(Self {
            client: Client::new(settings).await?,
            items: HashMap::from([(String::new(), root)]),
        })
    }

    /// The reply that carries the listed version, and the SHA-1 that it must have.
    async fn start_download(
        &mut self,
        action: &str,
        path: &str,
    ) -> Result<(Response, String), SourceError> {
        let Some(Item { id, sha1: Some(sha1), file_version: Some(version), .. }) =
            self.items.get(path)
        else {
            return Err(SourceError::changed(path));
        };
        let query = [("version", version.id.as_str())];
        let reply = self.client.get(action, ["files", id, "content"], &query).await?;
        let reply = self.client.follow(action, reply).await?;
        if reply.status() != StatusCode::OK {
            let remedy = "Give the app's account Viewer access (a Previewer cannot download). Also give \
                 the app the scope to write files, which Box requires for downloads";
            return Err(client::status_error(action, reply, remedy).await);
        }
        Ok((reply, sha1.clone()))
    }
}

#[async_trait]
impl Session for BoxSession {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let action = list_action(folder);
        let id = self.items.get(folder).ok_or_else(|| SourceError::changed(folder))?.id.clone();
        let mut entries = Vec::new();
        let mut markers = HashSet::new();
        let mut marker: Option<String> = None;
        loop {
            let mut query = vec![
                ("fields", "type,id,name,size,sha1,file_version,content_modified_at,modified_at"),
                ("limit", "1000"),
                ("usemarker", "true"),
            ];
            query.extend(marker.as_deref().map(|marker| ("marker", marker)));
            let reply = self.client.get(&action, ["folders", &id, "items"], &query).await?;
            if reply.status() != StatusCode::OK {
                let remedy = match folder {
                    "" => {
                        "Check the folder id in source.url, and invite the app's account to \
                           that folder as a Viewer"
                    }
                    _ => "Give the app's account Viewer access to it",
                };
                return Err(client::status_error(&action, reply, remedy).await);
            }
            let page: Page =
                reply.json().await.map_err(|error| client::request_error(&action, error))?;
            for item in page.entries {
                let name = item.name.clone();
                let kind = item.kind();
                if !name.is_empty() {
                    self.items.insert(join(folder, &name), item);
                }
                entries.push(Entry { name, kind });
            }
            marker = page.next_marker.filter(|marker| !marker.is_empty());
            match &marker {
                None => return Ok(entries),
                Some(marker) if markers.insert(marker.clone()) => {}
                Some(_) => {
                    return Err(SourceError::interrupted(
                        &action,
                        "Box repeats a page of the listing",
                    ));
                }
            }
        }
    }

    async fn inspect(&mut self, _path: &str, listed: EntryKind) -> Result<EntryKind, SourceError> {
        Ok(listed)
    }

    /// Always answers "absent". Box finds an item only by its id or through a listing, whose end
    /// it marks.
    async fn look_up(&mut self, _path: &str) -> Result<Lookup, SourceError> {
        Ok(Lookup::Absent)
    }

    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError> {
        self.start_download(&format!("read {path}"), path).await.map(drop)
    }

    async fn read(&mut self, path: &str, metadata: &FileMetadata) -> Result<Vec<u8>, SourceError> {
        let action = format!("read {path}");
        let (mut reply, sha1) = self.start_download(&action, path).await?;
        let mut download = Download::new(path, metadata.size)?;
        let mut hash = digest::Context::new(&digest::SHA1_FOR_LEGACY_USE_ONLY);
        while let Some(chunk) =
            reply.chunk().await.map_err(|error| client::request_error(&action, error))?
        {
            download.push(&chunk)?;
            hash.update(&chunk);
        }
        let bytes = download.finish()?;
        if !hex::encode(hash.finish()).eq_ignore_ascii_case(&sha1) {
            let cause = "the download does not match the SHA-1 that Box listed";
            return Err(SourceError::interrupted(&action, cause));
        }
        Ok(bytes)
    }
}
