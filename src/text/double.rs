//! Doubles as Redis reads and writes them.

/// Parses a whole argument. NaN, and finite text that overflows or underflows, are refused.
pub fn parse(text: &[u8]) -> Option<f64> {
    let value: f64 = std::str::from_utf8(text).ok()?.parse().ok()?;
    let mut mantissa = text.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
    let out_of_range =
        (value.is_infinite() || value == 0.0) && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    (!value.is_nan() && !out_of_range).then_some(value)
}

/// The shortest text that reads back as `value`.
pub fn format(value: f64) -> String {
    if value.is_nan() {
        "nan".into()
    } else if value == 0.0 || value.is_infinite() || (1e-6..1e19).contains(&value.abs()) {
        format!("{value}")
    } else if value.abs() < 1.0 {
        format!("{value:e}")
    } else {
        format!("{value:e}").replace('e', "e+")
    }
}
