//! Expiry times and timeouts in arguments.

use crate::commands::prelude::*;
use crate::text::long_double::LongDouble;
use crate::text::{double, parse_i64};

/// How an expiry argument is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Millis,
    UnixSeconds,
    UnixMillis,
}

impl Unit {
    /// EX, PX, EXAT or PXAT, in upper case.
    pub fn of_option(word: &[u8]) -> Option<Self> {
        match word {
            b"EX" => Some(Self::Seconds),
            b"PX" => Some(Self::Millis),
            b"EXAT" => Some(Self::UnixSeconds),
            b"PXAT" => Some(Self::UnixMillis),
            _ => None,
        }
    }

    /// Unix ms, or `None` on overflow.
    pub fn deadline(self, amount: i64, cx: &Engine) -> Option<i64> {
        match self {
            Self::Seconds => amount.checked_mul(1000)?.checked_add(cx.now()),
            Self::Millis => amount.checked_add(cx.now()),
            Self::UnixSeconds => amount.checked_mul(1000),
            Self::UnixMillis => Some(amount),
        }
    }

    /// As SET and GETEX read an expiry: it must be above zero.
    pub fn positive_deadline(self, amount: &[u8], cx: &Engine, command: &str) -> Result<i64> {
        let amount = Some(parse_i64(amount).ok_or(error::NOT_INTEGER)?).filter(|&amount| amount > 0);
        amount.and_then(|amount| self.deadline(amount, cx)).ok_or_else(|| Error::invalid_expire_time(command))
    }
}

const TIMEOUT_OUT_OF_RANGE: Error = Error::new("ERR timeout is out of range");

/// A blocking command's timeout in seconds, as a deadline; `None` for 0, which waits for ever.
pub fn timeout_in_seconds(text: &[u8], cx: &Engine) -> Result<Option<i64>> {
    // Redis reads a long double, in which 1e309 and 1e-400 are still numbers.
    let extreme = || {
        let seconds = LongDouble::parse(text).and(double::parse_loosely(text))?;
        Some(seconds + f64::MIN_POSITIVE.copysign(seconds))
    };
    let seconds = double::parse(text).or_else(extreme);
    let seconds = seconds.ok_or(Error::new("ERR timeout is not a float or out of range"))?;
    // Redis multiplies with more precision, where 1.1 s does not round up to 1101 ms.
    let millis = (seconds * 1000.0 * (1.0 - f64::EPSILON)).ceil();
    if millis > i64::MAX as f64 {
        return Err(TIMEOUT_OUT_OF_RANGE);
    }
    timeout_deadline(millis as i64, cx)
}

/// As [`timeout_in_seconds`], in whole milliseconds.
pub fn timeout_in_millis(text: &[u8], cx: &Engine) -> Result<Option<i64>> {
    timeout_deadline(parse_i64(text).ok_or(Error::new("ERR timeout is not an integer or out of range"))?, cx)
}

fn timeout_deadline(millis: i64, cx: &Engine) -> Result<Option<i64>> {
    match millis {
        ..0 => Err(Error::new("ERR timeout is negative")),
        0 => Ok(None),
        _ => millis.checked_add(cx.now()).map(Some).ok_or(TIMEOUT_OUT_OF_RANGE),
    }
}
