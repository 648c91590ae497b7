//! Just enough DER to find the parts of a certificate or an encrypted key.

/// One tag, length and value.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub tag: u8,
    pub content: &'a [u8],
    pub whole: &'a [u8],
}

impl<'a> Element<'a> {
    pub fn children(self) -> Option<Vec<Element<'a>>> {
        elements(self.content)
    }
}

/// The elements that fill `bytes`.
pub fn elements(mut bytes: &[u8]) -> Option<Vec<Element<'_>>> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let (&[tag, first], rest) = bytes.split_first_chunk()?;
        let (length, rest) = match first {
            ..0x80 => (first.into(), rest),
            _ => {
                let (digits, rest) = rest.split_at_checked((first & 0x7f).into())?;
                (number(digits)?, rest)
            }
        };
        let (content, rest) = rest.split_at_checked(length as usize)?;
        found.push(Element { tag, content, whole: &bytes[..bytes.len() - rest.len()] });
        bytes = rest;
    }
    Some(found)
}

/// A big-endian number.
pub fn number(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0u32, |sum, digit| Some(sum.checked_mul(256)? + u32::from(*digit)))
}
