//! Publish and subscribe.

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[];
