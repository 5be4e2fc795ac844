//! From double to text.

use std::ops::Deref;

use super::grisu;

/// Whole numbers up to this size are written with all their digits.
const EXACT_INTEGERS: f64 = (1u64 << 62) as f64;

/// A double's text, on the stack.
#[derive(Clone, Copy, Default)]
pub struct Text {
    bytes: [u8; 31],
    len: u8,
}

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.len)]
    }
}

impl Text {
    fn push(&mut self, bytes: &[u8]) {
        self.bytes[usize::from(self.len)..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len() as u8;
    }

    fn push_zeros(&mut self, count: usize) {
        self.push(&[b'0'; 16][..count]);
    }

    /// Writes `digits * 10^exponent` without an exponent.
    fn push_plain(&mut self, digits: &[u8], exponent: i32) {
        let places = exponent.unsigned_abs() as usize;
        if exponent >= 0 {
            self.push(digits);
            return self.push_zeros(places);
        }
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        self.push(if whole.is_empty() { b"0" } else { whole });
        self.push(b".");
        self.push_zeros(places - fraction.len());
        self.push(fraction);
    }

    /// Writes `d.ddd * 10^magnitude`, with at least `width` digits of exponent.
    fn push_scientific(&mut self, digits: &[u8], magnitude: i32, width: usize) {
        self.push_plain(digits, 1 - digits.len() as i32);
        self.push(if magnitude < 0 { b"e-" } else { b"e+" });
        let mut buffer = itoa::Buffer::new();
        let magnitude = buffer.format(u64::from(magnitude.unsigned_abs()));
        self.push_zeros(width.saturating_sub(magnitude.len()));
        self.push(magnitude.as_bytes());
    }
}

/// Writes the sign and the special values, and leaves finite magnitudes to `write`.
#[inline]
fn signed(value: f64, write: impl FnOnce(&mut Text, f64)) -> Text {
    let mut text = Text::default();
    if value.is_sign_negative() && !value.is_nan() {
        text.push(b"-");
    }
    if value.is_finite() {
        write(&mut text, value.abs());
    } else {
        text.push(if value.is_nan() { b"nan" } else { b"inf" });
    }
    text
}

/// The text of a double in a reply. It reads back as `value`.
pub fn format(value: f64) -> Text {
    signed(value, |text, value| {
        let mut buffer = itoa::Buffer::new();
        if value <= EXACT_INTEGERS && value.trunc() == value {
            return text.push(buffer.format(value as u64).as_bytes());
        }
        let (digits, exponent) = grisu::decimal(value);
        let digits = buffer.format(digits).as_bytes();
        let magnitude = exponent + digits.len() as i32 - 1;
        if (-6..8).contains(&exponent) || magnitude.abs() < 4 {
            text.push_plain(digits, exponent);
        } else {
            text.push_scientific(digits, magnitude, 1);
        }
    })
}

/// As C's `%.17g`.
pub fn with_17_digits(value: f64) -> Text {
    signed(value, |text, value| {
        if value < 1e17 && value.trunc() == value {
            return text.push(itoa::Buffer::new().format(value as u64).as_bytes());
        }
        let mut digits = format!("{value:.16e}").into_bytes();
        let magnitude = crate::text::parse_i64(&digits[19..]).unwrap_or_default() as i32;
        digits.truncate(18);
        digits.remove(1);
        while digits.pop_if(|digit| *digit == b'0').is_some() {}
        if (-4..17).contains(&magnitude) {
            text.push_plain(&digits, magnitude + 1 - digits.len() as i32);
        } else {
            text.push_scientific(&digits, magnitude, 2);
        }
    })
}

/// A distance as the geo commands give it. Meant for values below 10^15.
pub fn with_4_decimals(value: f64) -> Text {
    signed(value, |text, value| {
        let units = (value * 1e4).round_ties_even() as u64;
        text.push_plain(itoa::Buffer::new().format(units).as_bytes(), -4);
    })
}
