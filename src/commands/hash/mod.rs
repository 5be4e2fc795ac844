//! Hashes.
//!
//! Before it looks a hash up, a command tells the keyspace which fields it will use, so that none of them is
//! past its deadline: see `keyspace/field_expiry.rs`.

mod change;
mod counters;
mod expire;
mod field_args;
mod fields;
mod get_set_ex;
mod listing;

use super::prelude::Family;

pub const FAMILIES: &[Family] =
    &[fields::FAMILY, counters::FAMILY, listing::FAMILY, expire::FAMILY, get_set_ex::FAMILY];
