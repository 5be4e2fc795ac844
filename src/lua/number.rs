//! Doubles to and from text and integers, as C does it on x86-64, where Redis mostly runs.

use std::io::Write;

/// What x86 gives for an invalid operation. Fixing the sign makes every host print the same.
const INVALID: f64 = f64::from_bits(0xFFF8 << 48);

/// The arithmetic operators, in the order of their opcodes and metamethod names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    Neg,
}

impl Arith {
    #[inline(never)]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        let result = match self {
            Arith::Add => left + right,
            Arith::Sub => left - right,
            Arith::Mul => left * right,
            Arith::Div => left / right,
            Arith::Mod => modulo(left, right),
            Arith::Pow => left.powf(right),
            Arith::Neg => return -left,
        };
        settle_nan(result, left, right)
    }
}

#[inline(always)]
pub fn modulo(left: f64, right: f64) -> f64 {
    left - (left / right).floor() * right
}

/// WebAssembly leaves a NaN's sign and payload open; this picks the one x86 would.
pub fn settle_nan(result: f64, left: f64, right: f64) -> f64 {
    match (result.is_nan(), left.is_nan(), right.is_nan()) {
        (false, ..) => result,
        (_, true, _) => left,
        (_, _, true) => right,
        _ => INVALID,
    }
}

/// C's cast to a 64-bit integer: whatever does not fit becomes the smallest one.
#[inline]
pub fn truncate(number: f64) -> i64 {
    if number < -(i64::MIN as f64) { number as i64 } else { i64::MIN }
}

/// C's cast to an unsigned 64-bit integer, through which negative numbers wrap.
pub fn truncate_unsigned(number: f64) -> u64 {
    let half = -(i64::MIN as f64);
    if number >= half { truncate(number - half) as u64 ^ 1 << 63 } else { truncate(number) as u64 }
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A whole string as a number, with space allowed around it.
#[inline(never)]
pub fn parse(text: &[u8]) -> Option<f64> {
    let start = text.iter().position(|&byte| !is_space(byte))?;
    let (number, used) = parse_prefix(&text[start..])?;
    ends_blank(&text[start + used..]).then_some(number)
}

/// Whether only space comes before the end of a C string.
#[inline(never)]
pub fn ends_blank(rest: &[u8]) -> bool {
    rest.iter().find(|&&byte| !is_space(byte)).is_none_or(|&byte| byte == 0)
}

#[inline(never)]
pub fn starts_with_word(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// The longest number at the start of `text` and its length, like `strtod`.
pub fn parse_prefix(text: &[u8]) -> Option<(f64, usize)> {
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let body = &text[sign..];
    let (size, used) = match body.first()? {
        b'0'..=b'9' | b'.' => parse_hex(body).or_else(|| parse_decimal(body))?,
        _ if starts_with_word(body, "infinity") => (f64::INFINITY, 8),
        _ if starts_with_word(body, "inf") => (f64::INFINITY, 3),
        _ if starts_with_word(body, "nan") => {
            let inside = body.iter().skip(4).take_while(|&&b| b.is_ascii_alphanumeric() || b == b'_').count();
            let has_payload = body.get(3) == Some(&b'(') && body.get(4 + inside) == Some(&b')');
            (f64::NAN, if has_payload { 5 + inside } else { 3 })
        }
        _ => return None,
    };
    Some((if text[0] == b'-' { -size } else { size }, sign + used))
}

#[inline(never)]
fn count_digits(text: &[u8], from: usize) -> usize {
    text.iter().skip(from).take_while(|byte| byte.is_ascii_digit()).count()
}

/// The exponent that `marker` introduces at `at`, and where the number ends.
#[inline(never)]
fn parse_exponent(text: &[u8], at: usize, marker: u8) -> (i64, usize) {
    let start = at + 1 + usize::from(matches!(text.get(at + 1), Some(b'+' | b'-')));
    let end = start + count_digits(text, start);
    if end == start || text[at].to_ascii_lowercase() != marker {
        return (0, at);
    }
    let size =
        text[start..end].iter().fold(0, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 40));
    (if text[at + 1] == b'-' { -size } else { size }, end)
}

fn parse_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let whole = count_digits(text, 0);
    let point = text.get(whole) == Some(&b'.');
    let (_, end) =
        parse_exponent(text, if point { whole + 1 + count_digits(text, whole + 1) } else { whole }, b'e');
    if end == whole && whole < 16 {
        return Some((
            text[..end].iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) as f64,
            end,
        ));
    }
    Some((core::str::from_utf8(&text[..end]).ok()?.parse().ok()?, end))
}

fn parse_hex(text: &[u8]) -> Option<(f64, usize)> {
    if !matches!(text, [b'0', b'x' | b'X', ..]) {
        return None;
    }
    let (mut mantissa, mut scale, mut point, mut at) = (0u64, 0i64, false, 2);
    while let Some(&byte) = text.get(at) {
        match char::from(byte).to_digit(16) {
            Some(digit) if mantissa >> 60 == 0 => {
                mantissa = mantissa << 4 | u64::from(digit);
                scale -= 4 * i64::from(point);
            }
            // Digits that no longer fit still decide a tie in rounding.
            Some(digit) => {
                mantissa |= u64::from(digit != 0);
                scale += 4 * i64::from(!point);
            }
            None if byte == b'.' && !point => point = true,
            None => break,
        }
        at += 1;
    }
    let (exponent, end) = parse_exponent(text, at, b'p');
    (at > 2 + usize::from(point)).then(|| (scale_by_two(mantissa as f64, scale + exponent), end))
}

/// `number` times two to the power `exponent`.
#[inline(never)]
pub fn scale_by_two(mut number: f64, exponent: i64) -> f64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let exponent = exponent.clamp(-2200, 2200);
    // The small step goes first, so that only the last one can round.
    number *= power(exponent % 1000);
    for _ in 0..exponent.abs() / 1000 {
        number *= power(1000 * exponent.signum());
    }
    number
}

/// Appends `%.14g`, the form in which Lua shows a number.
pub fn write(out: &mut Vec<u8>, number: f64) {
    let integer = number as i64;
    if (integer as f64).to_bits() == number.to_bits() && integer.unsigned_abs() < 100_000_000_000_000 {
        out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
    } else {
        write_float(out, number, b'g', 14, false);
    }
}

/// Appends `%e`, `%f` or `%g`. `keep_point` is the `#` flag.
pub fn write_float(out: &mut Vec<u8>, number: f64, style: u8, precision: usize, keep_point: bool) {
    if number.is_sign_negative() {
        out.push(b'-');
    }
    let size = number.abs();
    if !size.is_finite() {
        return out.extend_from_slice(if size.is_nan() { b"nan" } else { b"inf" });
    }
    let start = out.len();
    let mut exponent = None;
    // Writing to a vector cannot fail.
    if style == b'f' {
        let _ = write!(out, "{size:.precision$}");
    } else {
        let decimals = if style == b'g' { precision.max(1) - 1 } else { precision };
        let _ = write!(out, "{size:.decimals$e}");
        let marker = out.iter().rposition(|&byte| byte == b'e').unwrap_or(start);
        let (power, _) = parse_exponent(out, marker, b'e');
        out.truncate(marker);
        if style == b'g' && (-4..=decimals as i64).contains(&power) {
            move_point(out, start, power);
        } else {
            exponent = Some(power);
        }
    }
    let has_point = out[start..].contains(&b'.');
    if keep_point && !has_point {
        out.push(b'.');
    } else if !keep_point && has_point && style == b'g' {
        while out.pop_if(|byte| *byte == b'0').is_some() {}
        out.pop_if(|byte| *byte == b'.');
    }
    if let Some(power) = exponent {
        out.extend_from_slice(if power < 0 { b"e-" } else { b"e+" });
        if power.abs() < 10 {
            out.push(b'0');
        }
        out.extend_from_slice(itoa::Buffer::new().format(power.abs()).as_bytes());
    }
}

/// Turns the `d.ddd` at `start` into the same digits times ten to the power `power`.
fn move_point(out: &mut Vec<u8>, start: usize, power: i64) {
    if out.len() > start + 1 {
        out.remove(start + 1);
    }
    for _ in power..0 {
        out.insert(start, b'0');
    }
    out.insert(start + 1 + power.max(0) as usize, b'.');
}
