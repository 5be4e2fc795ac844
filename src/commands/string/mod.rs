//! Strings.

mod counters;
mod get_set;
mod lcs;
mod ranges;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[get_set::FAMILY, counters::FAMILY, ranges::FAMILY, lcs::FAMILY];
