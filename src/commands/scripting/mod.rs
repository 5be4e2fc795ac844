//! Scripts and functions.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
