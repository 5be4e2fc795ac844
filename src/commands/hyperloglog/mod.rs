//! HyperLogLogs.

mod counting;
mod debug;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[counting::FAMILY, debug::FAMILY];
