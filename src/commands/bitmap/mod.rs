//! Bitmaps.

mod bits;
mod fields;

use super::prelude::*;
use crate::text::parse_i64;

pub const FAMILIES: &[Family] = &[bits::FAMILY, fields::FAMILY];

/// A bit's offset. With a `width`, `#n` stands for the nth field of that many bits.
fn parse_offset(cx: &Engine, text: &[u8], width: Option<u32>) -> Result<u64> {
    let offset = match (text, width) {
        ([b'#', index @ ..], Some(width)) => {
            parse_i64(index).and_then(|index| index.checked_mul(width.into()))
        }
        _ => parse_i64(text),
    };
    offset
        .and_then(|offset| u64::try_from(offset).ok())
        .filter(|offset| offset / 8 < cx.config.proto_max_bulk_len)
        .ok_or(Error::new("ERR bit offset is not an integer or out of range"))
}
