//! Commands for keys of any type.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
