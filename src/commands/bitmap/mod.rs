//! Bit operations on strings.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
