//! Hashes.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
