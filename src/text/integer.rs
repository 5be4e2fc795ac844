//! Integers in canonical decimal form.

use std::ops::Deref;

/// Parses only the text that [`Decimal`] would write: no `+`, spaces, leading zeros or `-0`.
#[inline(never)]
pub fn parse_i64(text: &[u8]) -> Option<i64> {
    let (negative, digits) = match text {
        [b'0'] => return Some(0),
        [b'-', digits @ ..] => (true, digits),
        digits => (false, digits),
    };
    if !matches!(digits.first(), Some(b'1'..=b'9')) || digits.len() > 19 {
        return None;
    }
    let mut magnitude = 0u64;
    for &digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        magnitude = magnitude * 10 + u64::from(digit - b'0');
    }
    if negative { 0i64.checked_sub_unsigned(magnitude) } else { i64::try_from(magnitude).ok() }
}

/// An integer's digits, on the stack.
#[derive(Clone, Copy)]
pub struct Decimal {
    digits: [u8; 20],
    len: u8,
}

impl Decimal {
    #[inline(never)]
    pub fn new(value: i64) -> Self {
        Self::from_text(itoa::Buffer::new().format(value))
    }

    #[inline(never)]
    pub fn unsigned(value: u64) -> Self {
        Self::from_text(itoa::Buffer::new().format(value))
    }

    fn from_text(text: &str) -> Self {
        let mut digits = [0; 20];
        digits[..text.len()].copy_from_slice(text.as_bytes());
        Self { digits, len: text.len() as u8 }
    }
}

impl Deref for Decimal {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.digits[..usize::from(self.len)]
    }
}
