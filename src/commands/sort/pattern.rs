//! The patterns of BY and GET, which name a string or a hash field for each element.

use crate::error;
use crate::keyspace::Keyspace;
use crate::types::hash::Hash;
use crate::types::string::{Str, StrBytes};

pub enum Pattern<'a> {
    /// `#`
    Element,
    /// Any other text with no `*`.
    Nothing,
    /// `prefix*suffix`, or `prefix*suffix->field`.
    Key { prefix: &'a [u8], suffix: &'a [u8], field: Option<&'a [u8]> },
}

impl<'a> Pattern<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        // Redis looks for the special characters only up to the first NUL.
        let searched = error::quoted(text, usize::MAX);
        let Some(star) = memchr::memchr(b'*', searched) else {
            return if searched == b"#" { Self::Element } else { Self::Nothing };
        };
        let arrow =
            (star + 1..searched.len().saturating_sub(2)).find(|&at| searched[at..].starts_with(b"->"));
        Self::Key {
            prefix: &text[..star],
            suffix: &text[star + 1..arrow.unwrap_or(text.len())],
            field: arrow.map(|arrow| &text[arrow + 2..]),
        }
    }

    /// `None` if the key or field is missing, or the key is of another type.
    pub fn look_up<'k>(&self, keys: &'k mut Keyspace, element: &'k [u8]) -> Option<StrBytes<'k>> {
        let (key, field) = match *self {
            Self::Element => return Some(StrBytes::Borrowed(element)),
            Self::Nothing => return None,
            Self::Key { prefix, suffix, field } => ([prefix, element, suffix].concat(), field),
        };
        let Some(field) = field else { return keys.string(&key).ok()?.map(Str::bytes) };
        keys.expire_fields(&key, &[field]);
        Some(StrBytes::Borrowed(keys.get::<Hash>(&key).ok()??.get(field)?.value))
    }
}
