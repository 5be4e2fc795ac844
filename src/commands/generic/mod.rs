//! Commands for keys of any type.

mod expire;
mod keys;
mod listing;
mod object;
mod relocate;

use super::prelude::Family;

pub const FAMILIES: &[Family] =
    &[keys::FAMILY, expire::FAMILY, relocate::FAMILY, listing::FAMILY, object::FAMILY];
