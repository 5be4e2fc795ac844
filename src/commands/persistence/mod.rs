//! Snapshots and serialized values.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
