//! A user in three forms: owned, borrowed, and packed so that a million fit in memory.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::text::has_byte;
use super::{Owner, Source};

/// A stored user. Its JSON is the audit trail's before and after.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct User {
    pub email: String,
    pub name: String,
    pub manager: Option<String>,
    pub active: bool,
    pub attributes: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub profile: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub self_registration: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub ext_registration: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<String>,
    pub source: Source,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

impl User {
    pub fn owner(&self) -> Owner<'_> {
        Owner { source: self.source, file: self.file.as_deref() }
    }

    /// Packs the details into `buffer`, replacing what it held.
    pub fn pack<'a>(&'a self, buffer: &'a mut String) -> PackedUser<'a> {
        let mut attributes = Attributes::default();
        let mut pairs: Vec<_> = self.attributes.iter().collect();
        pairs.sort_by_key(|(name, _)| Attributes::order(name));
        let details = UserDetails {
            email: &self.email,
            name: &self.name,
            manager: self.manager.as_deref().unwrap_or_default(),
            profile: &self.profile,
            self_registration: &self.self_registration,
            ext_registration: &self.ext_registration,
            groups: &self.groups.join("|"),
            attributes: attributes.write(pairs.iter().map(|(name, value)| (&***name, &***value))),
        };
        buffer.clear();
        details.pack_rest(buffer);
        PackedUser {
            email: &self.email,
            manager: self.manager.as_deref().unwrap_or_default(),
            rest: buffer,
        }
    }
}

/// What a user.csv row states, besides its state. Empty means not given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct UserDetails<'a> {
    pub email: &'a str,
    pub name: &'a str,
    pub manager: &'a str,
    pub profile: &'a str,
    pub self_registration: &'a str,
    pub ext_registration: &'a str,
    /// Joined by `|`.
    pub groups: &'a str,
    /// As written by [`Attributes`].
    pub attributes: &'a str,
}

/// Stands in for a user's details when a million of them are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Digest(u64);

/// Random, so that nobody can choose two texts whose change would go unseen. Digests are never stored.
static DIGEST_SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

impl<'a> UserDetails<'a> {
    /// Appends all but the two emails, which are interned. No text holds a NUL: Postgres cannot store one.
    pub fn pack_rest(&self, buffer: &mut String) {
        for field in
            [self.name, self.profile, self.self_registration, self.ext_registration, self.groups]
        {
            buffer.push_str(field);
            buffer.push('\0');
        }
        buffer.push_str(self.attributes);
    }

    pub fn digest(&self, scratch: &mut String) -> Digest {
        scratch.clear();
        scratch.extend([self.email, "\0", self.manager, "\0"]);
        self.pack_rest(scratch);
        Digest(xxhash_rust::xxh3::xxh3_64_with_seed(scratch.as_bytes(), *DIGEST_SEED))
    }

    pub fn group_names(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.groups.split('|').filter(|name| !name.is_empty())
    }

    pub fn attribute_map(&self) -> BTreeMap<String, String> {
        // An application that shares the table may have stored values that are not strings.
        let values: BTreeMap<String, Value> =
            serde_json::from_str(self.attributes).unwrap_or_default();
        let text = |value| if let Value::String(text) = value { text } else { value.to_string() };
        values.into_iter().map(|(name, value)| (name, text(value))).collect()
    }

    /// The JSON of [`Self::to_user`], without building the user or parsing the attributes.
    pub fn snapshot(&self, active: bool, owner: Owner<'_>) -> String {
        #[derive(Serialize)]
        struct AllButAttributes<'a> {
            email: &'a str,
            name: &'a str,
            manager: Option<&'a str>,
            active: bool,
            #[serde(skip_serializing_if = "str::is_empty")]
            profile: &'a str,
            #[serde(skip_serializing_if = "str::is_empty")]
            self_registration: &'a str,
            #[serde(skip_serializing_if = "str::is_empty")]
            ext_registration: &'a str,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            groups: Vec<&'a str>,
            #[serde(flatten)]
            owner: Owner<'a>,
        }
        let Self { email, name, profile, self_registration, ext_registration, .. } = *self;
        let manager = (!self.manager.is_empty()).then_some(self.manager);
        let groups = self.group_names().collect();
        let fields = AllButAttributes {
            email,
            name,
            manager,
            active,
            profile,
            self_registration,
            ext_registration,
            groups,
            owner,
        };
        let json = serde_json::to_string(&fields).expect("the fields are plain");
        [&json[..json.len() - 1], ",\"attributes\":", self.attributes, "}"].concat()
    }

    pub fn to_user(self, active: bool, owner: Owner<'_>) -> User {
        User {
            email: self.email.to_owned(),
            name: self.name.to_owned(),
            manager: (!self.manager.is_empty()).then(|| self.manager.to_owned()),
            active,
            attributes: self.attribute_map(),
            profile: self.profile.to_owned(),
            self_registration: self.self_registration.to_owned(),
            ext_registration: self.ext_registration.to_owned(),
            groups: self.group_names().map(str::to_owned).collect(),
            source: owner.source,
            file: owner.file.map(str::to_owned),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PackedUser<'a> {
    pub email: &'a str,
    pub manager: &'a str,
    /// As written by [`UserDetails::pack_rest`].
    pub rest: &'a str,
}

impl<'a> PackedUser<'a> {
    pub fn unpack(self) -> UserDetails<'a> {
        let mut fields = self.rest.splitn(6, '\0');
        let mut next = || fields.next().unwrap_or_default();
        UserDetails {
            email: self.email,
            manager: self.manager,
            name: next(),
            profile: next(),
            self_registration: next(),
            ext_registration: next(),
            groups: next(),
            attributes: next(),
        }
    }
}

/// Writes attributes exactly as Postgres prints a `jsonb` object, so that stored and stated
/// attributes compare as text and neither side is parsed.
#[derive(Debug, Default)]
pub struct Attributes(String);

impl Attributes {
    /// The order in which `jsonb` keeps keys.
    pub fn order(name: &str) -> (usize, &[u8]) {
        (name.len(), name.as_bytes())
    }

    /// `pairs` must come in [`Self::order`].
    pub fn write<'p>(&mut self, pairs: impl Iterator<Item = (&'p str, &'p str)>) -> &str {
        self.0.clear();
        self.0.push('{');
        for (name, value) in pairs {
            if self.0.len() > 1 {
                self.0.push_str(", ");
            }
            self.push_string(name);
            self.0.push_str(": ");
            self.push_string(value);
        }
        self.0.push('}');
        &self.0
    }

    fn push_string(&mut self, text: &str) {
        if has_byte(text, |byte| byte < b' ' || byte == b'"' || byte == b'\\') {
            self.0.push_str(&Value::from(text).to_string());
        } else {
            self.0.push('"');
            self.0.push_str(text);
            self.0.push('"');
        }
    }
}
