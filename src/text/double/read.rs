//! From text to double.

use crate::text::parse_i64;

/// Parses a whole argument, decimal or hexadecimal. NaN, and finite text that overflows or underflows to
/// zero, are refused.
pub fn parse(text: &[u8]) -> Option<f64> {
    let Some(value) = decimal(text) else { return hexadecimal(text) };
    let mut mantissa = text.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
    let out_of_range =
        (value.is_infinite() || value == 0.0) && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    (!out_of_range).then_some(value)
}

/// As the ends of a score range are read: decimal only, up to the first NUL, with empty text as zero and
/// out-of-range numbers as infinity or zero.
pub fn parse_loosely(text: &[u8]) -> Option<f64> {
    match crate::error::quoted(text, usize::MAX) {
        [] => Some(0.0),
        text => decimal(text),
    }
}

fn decimal(text: &[u8]) -> Option<f64> {
    match parse_i64(text) {
        Some(integer) => Some(integer as f64),
        None => std::str::from_utf8(text).ok()?.parse().ok().filter(|value: &f64| !value.is_nan()),
    }
}

/// Whether the text is negative, and what follows its sign.
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

/// C's notation, such as `-0x1.8p3`.
#[cold]
fn hexadecimal(text: &[u8]) -> Option<f64> {
    let (negative, [b'0', b'x' | b'X', text @ ..]) = split_sign(text) else { return None };
    let mut parts = text.splitn(2, |byte| byte.eq_ignore_ascii_case(&b'p'));
    let digits = parts.next().filter(|digits| digits.iter().any(u8::is_ascii_hexdigit))?;
    let mut exponent = parts.next().map_or(Some(0), binary_exponent)?;
    let (mut mantissa, mut past_point) = (0u64, false);
    for &byte in digits {
        if byte == b'.' && !past_point {
            past_point = true;
            continue;
        }
        let digit = u64::from(char::from(byte).to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits this far down can only break a tie in rounding, so one bit stands for them all.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
        exponent -= if past_point { 4 } else { 0 };
    }
    let magnitude = if mantissa == 0 { 0.0 } else { nearest(mantissa, exponent)? };
    Some(if negative { -magnitude } else { magnitude })
}

fn binary_exponent(text: &[u8]) -> Option<i64> {
    let (negative, digits) = split_sign(text);
    let magnitude = digits.iter().try_fold(0, |sum: i64, &byte| {
        Some((sum * 10 + i64::from(char::from(byte).to_digit(10)?)).min(1 << 40))
    });
    magnitude.filter(|_| !digits.is_empty()).map(|magnitude| if negative { -magnitude } else { magnitude })
}

/// `mantissa * 2^exponent` with ties to even, unless that is zero or infinite.
fn nearest(mantissa: u64, exponent: i64) -> Option<f64> {
    let zeros = mantissa.leading_zeros();
    let biased = exponent - i64::from(zeros) + 63 + 1023;
    if !(-52..2047).contains(&biased) {
        return None;
    }
    let (mantissa, dropped) = (u128::from(mantissa << zeros), 11 + (1 - biased).max(0));
    let rounded = (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped;
    // The leading bit, and a carry out of the rounding, each add one to the exponent field.
    let value = f64::from_bits((((biased - 1).max(0) as u64) << 52) + rounded as u64);
    (value != 0.0 && value.is_finite()).then_some(value)
}
