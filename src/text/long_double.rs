//! The x87 80-bit arithmetic behind INCRBYFLOAT and HINCRBYFLOAT.

use rustc_apfloat::ieee::X87DoubleExtended;
use rustc_apfloat::{Float, Round, Status};

const MAX_TEXT: usize = 5 * 1024;
const DECIMALS: usize = 17;
const LIMB: u64 = 1_000_000_000;

#[derive(Clone, Copy)]
pub struct LongDouble(X87DoubleExtended);

impl LongDouble {
    pub const ZERO: Self = Self(X87DoubleExtended::ZERO);

    /// Reads a whole argument as C's `strtold` does. NaN, overflow and underflow to zero are refused.
    pub fn parse(text: &[u8]) -> Option<Self> {
        if text.len() >= MAX_TEXT {
            return None;
        }
        let text = std::str::from_utf8(text).ok()?.to_ascii_lowercase();
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
        let magnitude = if matches!(unsigned, "inf" | "infinity") {
            X87DoubleExtended::INFINITY
        } else {
            let parsed =
                X87DoubleExtended::from_str_r(&normalize(unsigned)?, Round::NearestTiesToEven).ok()?;
            if parsed.value.is_infinite() || (parsed.value.is_zero() && parsed.status != Status::OK) {
                return None;
            }
            parsed.value
        };
        Some(Self(if text.starts_with('-') { -magnitude } else { magnitude }))
    }

    pub fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// `None` if the sum is NaN or infinite.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        Some(Self((self.0 + other.0).value)).filter(|sum| sum.is_finite())
    }

    /// A finite value with 17 decimals, less its trailing zeros.
    pub fn format(self) -> Vec<u8> {
        let bits = self.0.to_bits();
        let exponent = ((bits >> 64) as i32 & 0x7fff).max(1) - 16383 - 63;
        let scaled = u128::from(bits as u64) * 10u128.pow(DECIMALS as u32);
        let mut text = match u32::try_from(exponent) {
            Ok(shift) => digits(scaled, shift),
            Err(_) => digits(shift_right_to_even(scaled, exponent.unsigned_abs()), 0),
        };
        let zeros = text.iter().take(text.len() - DECIMALS - 1).take_while(|&&digit| digit == b'0').count();
        text.drain(..zeros);
        text.insert(text.len() - DECIMALS, b'.');
        while text.pop_if(|digit| *digit == b'0').is_some() {}
        text.pop_if(|last| *last == b'.');
        if self.0.is_negative() && text != b"0" {
            text.insert(0, b'-');
        }
        text
    }
}

/// Checks an unsigned number's grammar, and rewrites it with the bounded exponent that the parser needs.
fn normalize(text: &str) -> Option<String> {
    let (prefix, radix, marker) = if text.starts_with("0x") { ("0x", 16, 'p') } else { ("", 10, 'e') };
    let text = &text[prefix.len()..];
    let (mantissa, exponent) = text.split_once(marker).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all_digits = |part: &str, radix| part.chars().all(|digit| digit.is_digit(radix));
    let power = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let valid = whole.len() + fraction.len() > 0
        && all_digits(whole, radix)
        && all_digits(fraction, radix)
        && !power.is_empty()
        && all_digits(power, 10);
    let power = power.parse().unwrap_or(u32::MAX).min(if radix == 16 { 24_000 } else { 12_000 });
    let sign = if exponent.starts_with('-') { "-" } else { "" };
    valid.then(|| format!("{prefix}0{whole}.{fraction}0{marker}{sign}{power}"))
}

fn shift_right_to_even(value: u128, shift: u32) -> u128 {
    if shift >= 128 {
        return 0;
    }
    let (kept, lost, half) = (value >> shift, value & ((1 << shift) - 1), 1 << (shift - 1));
    kept + u128::from(lost > half || (lost == half && kept & 1 == 1))
}

/// The decimal digits of `value * 2^shift`, with leading zeros.
fn digits(mut value: u128, mut shift: u32) -> Vec<u8> {
    let mut limbs = Vec::new();
    for _ in 0..5 {
        limbs.push((value % u128::from(LIMB)) as u64);
        value /= u128::from(LIMB);
    }
    while shift > 0 {
        let step = shift.min(29);
        shift -= step;
        let mut carry = 0;
        for limb in &mut limbs {
            let wide = (*limb << step) + carry;
            (*limb, carry) = (wide % LIMB, wide / LIMB);
        }
        if carry > 0 {
            limbs.push(carry);
        }
    }
    limbs.iter().rev().flat_map(|limb| format!("{limb:09}").into_bytes()).collect()
}
