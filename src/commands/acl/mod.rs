//! Users and their permissions.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
