//! Keeps the details of a million users, but for their emails, in one string.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::{PackedUser, UserDetails};
use crate::model::Span;

/// How many sets of attributes are remembered, so that the next user who has one shares it.
const REMEMBERED: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Shelf {
    text: String,
    /// By hash. A newcomer displaces whatever had its place.
    attributes: Vec<Span>,
}

/// Where one user's details are. The default is that of no details.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shelved {
    fields: Span,
    attributes: Span,
}

impl Shelved {
    pub fn is_empty(self) -> bool {
        self.fields.is_empty()
    }
}

impl Shelf {
    pub fn put(&mut self, details: &UserDetails<'_>) -> Shelved {
        self.attributes.resize(REMEMBERED, Span::default());
        let hash = FixedState::default().hash_one(details.attributes);
        let known = &mut self.attributes[hash as usize % REMEMBERED];
        if known.of(&self.text) != details.attributes {
            *known = Span::append(&mut self.text, |text| text.push_str(details.attributes));
        }
        let fields = Span::append(&mut self.text, |text| details.pack_fields(text));
        Shelved { fields, attributes: *known }
    }

    pub fn get<'a>(&'a self, at: Shelved, email: &'a str, manager: &'a str) -> PackedUser<'a> {
        let [fields, attributes] = [at.fields, at.attributes].map(|span| span.of(&self.text));
        PackedUser { email, manager, fields, attributes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyone_gets_their_own_attributes_back_and_equal_ones_are_kept_once() {
        let sets: Vec<String> = (0..2 * REMEMBERED).map(|it| format!("{{{it}}}")).collect();
        let details = |attributes| UserDetails { name: "Ada", attributes, ..Default::default() };
        let mut shelf = Shelf::default();
        let mut put_twice = |attributes| [(); 2].map(|()| shelf.put(&details(attributes)));
        let places: Vec<_> = sets.iter().map(|it| put_twice(it)).collect();
        for (attributes, [first, second]) in sets.iter().zip(places) {
            assert_eq!(shelf.get(first, "", "").unpack(), details(attributes));
            assert_eq!(first.attributes, second.attributes);
        }
    }

    #[test]
    fn the_digest_of_any_length_is_that_of_the_stored_form() {
        for name in (280..330).map(|length| "n".repeat(length)) {
            let user = UserDetails { email: "a@b", name: &name, attributes: "{}", ..Default::default() };
            let stored = format!("a@b\0\0{name}\0\0\0\0\0\0\0\0{{}}");
            assert_eq!(user.digest(&mut String::new()), super::super::Digest::of(stored.as_bytes()));
        }
    }
}
