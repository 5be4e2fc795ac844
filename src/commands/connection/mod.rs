//! Commands about the connection itself.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
