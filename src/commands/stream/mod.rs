//! Streams.

mod add;
mod claim;
mod delete;
mod groups;
mod ids;
mod info;
mod range;
mod read;
mod session;

use super::prelude::Family;

pub const FAMILIES: &[Family] =
    &[add::FAMILY, range::FAMILY, read::FAMILY, delete::FAMILY, groups::FAMILY, claim::FAMILY, info::FAMILY];
