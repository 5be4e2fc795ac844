//! Snapshots and serialized values.

mod dump;
pub(super) mod save;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[dump::VALUES, dump::LIBRARIES, save::FAMILY];
