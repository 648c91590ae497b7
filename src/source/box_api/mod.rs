//! `box://`: a folder in Box, read through its HTTP API.

mod client;

use std::collections::{HashMap, HashSet};

use async_trait::async_trait;
use aws_lc_rs::digest;
use chrono::{DateTime, Utc};
use reqwest::{Response, StatusCode};
use serde::Deserialize;

use super::download::Download;
use super::session::{Entry, Kind, Presence, Session, Stamp, join, listing_of};
use super::{Settings, SourceError};
use client::Client;

pub struct Folder {
    client: Client,
    /// Box knows items by id, so this remembers what each listed path was.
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
    /// Wide enough for a folder, whose size Box may write with an exponent.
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

    fn kind(&self) -> Kind {
        match (self.kind.as_str(), self.size, &self.sha1, &self.file_version) {
            ("folder", ..) => Kind::Folder,
            ("file", Some(size), Some(sha1), Some(version)) => Kind::File(Stamp {
                size: size as u64,
                version: format!("{} {} {sha1}", self.id, version.id),
                modified: self.modified(),
            }),
            _ => Kind::Other,
        }
    }
}

impl Folder {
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
        doing: &str,
        path: &str,
    ) -> Result<(Response, String), SourceError> {
        let Some(Item { id, sha1: Some(sha1), file_version: Some(version), .. }) =
            self.items.get(path)
        else {
            return Err(SourceError::changed(path));
        };
        let query = [("version", version.id.as_str())];
        let reply = self.client.get(doing, ["files", id, "content"], &query).await?;
        let reply = self.client.follow(doing, reply).await?;
        if reply.status() != StatusCode::OK {
            let remedy = "Give the app's account Viewer access (a Previewer cannot download), \
                          and the app the scope to write files, which Box requires for downloads";
            return Err(client::refusal(doing, reply, remedy).await);
        }
        Ok((reply, sha1.clone()))
    }
}

#[async_trait]
impl Session for Folder {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let doing = listing_of(folder);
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
            let reply = self.client.get(&doing, ["folders", &id, "items"], &query).await?;
            if reply.status() != StatusCode::OK {
                let remedy = match folder {
                    "" => {
                        "Check the folder id in source.url, and invite the app's account to \
                           that folder as a Viewer"
                    }
                    _ => "Give the app's account Viewer access to it",
                };
                return Err(client::refusal(&doing, reply, remedy).await);
            }
            let page: Page = reply.json().await.map_err(|error| client::failure(&doing, error))?;
            for item in page.entries {
                let (name, kind) = (item.name.clone(), item.kind());
                if !name.is_empty() {
                    self.items.insert(join(folder, &name), item);
                }
                entries.push(Entry { name, kind });
            }
            marker = page.next_marker.filter(|marker| !marker.is_empty());
            match &marker {
                None => return Ok(entries),
                Some(marker) if markers.insert(marker.clone()) => {}
                Some(_) => return Err(SourceError::interrupted(&doing, "Box repeats a page")),
            }
        }
    }

    async fn inspect(&mut self, _path: &str, listed: Kind) -> Result<Kind, SourceError> {
        Ok(listed)
    }

    /// Box finds an item only by its id or through a listing, whose end it marks.
    async fn presence(&mut self, _path: &str) -> Result<Presence, SourceError> {
        Ok(Presence::Absent)
    }

    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError> {
        self.start_download(&format!("read {path}"), path).await.map(drop)
    }

    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError> {
        let doing = format!("read {path}");
        let (mut reply, sha1) = self.start_download(&doing, path).await?;
        let mut download = Download::new(path, stamp.size)?;
        let mut hash = digest::Context::new(&digest::SHA1_FOR_LEGACY_USE_ONLY);
        while let Some(chunk) =
            reply.chunk().await.map_err(|error| client::failure(&doing, error))?
        {
            download.push(&chunk)?;
            hash.update(&chunk);
        }
        let bytes = download.finish()?;
        if !hex::encode(hash.finish()).eq_ignore_ascii_case(&sha1) {
            let cause = "the download does not match the SHA-1 that Box listed";
            return Err(SourceError::interrupted(&doing, cause));
        }
        Ok(bytes)
    }
}
