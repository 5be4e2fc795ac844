//! Sorted sets.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
