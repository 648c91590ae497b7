//! A user in three forms: owned, borrowed, and packed so that a million fit in memory.

mod attributes;
mod details;
mod fields;
mod presence;
mod term;

pub use attributes::Attributes;
pub use details::{Digest, PackedUser, UserDetails};
pub use fields::{Field, Storage, User};
pub use presence::{InactiveBecause, Presence};
pub use term::{Term, iso_date};

impl User {
    pub fn digest(&self) -> Digest {
        self.pack(&mut String::new()).unpack().digest(&mut String::new())
    }

    #[cfg(test)]
    pub fn owner(&self) -> super::Owner<'_> {
        super::Owner { source: self.source, file: self.file.as_deref() }
    }

    pub fn presence(&self) -> Presence {
        Presence::stored(self.active, self.inactive_because)
    }

    pub fn with_presence(self, presence: Presence) -> Self {
        Self { active: presence.is_active(), inactive_because: presence.because(), ..self }
    }

    /// Each plain field's label and value.
    pub fn labelled_fields(&self) -> [(&'static str, &str); Field::COUNT] {
        Field::ALL.map(|field| (field.label(), self.field(field)))
    }

    /// Packs the details into `buffer`, replacing what it held.
    pub fn pack<'a>(&'a self, buffer: &'a mut String) -> PackedUser<'a> {
        let mut attributes = Attributes::default();
        let mut pairs: Vec<_> = self.attributes.iter().collect();
        pairs.sort_by_key(|(name, _)| Attributes::order(name));
        let (email, manager) = (&*self.email, self.manager.as_deref().unwrap_or_default());
        let details = UserDetails {
            email,
            name: &self.name,
            manager,
            groups: &self.groups.join("|"),
            attributes: attributes.write(pairs.iter().map(|(name, value)| (&***name, &***value))),
            fields: Field::ALL.map(|field| self.field(field)),
        };
        buffer.clear();
        details.pack_rest(buffer);
        PackedUser { email, manager, rest: buffer }
    }
}
