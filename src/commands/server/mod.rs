//! Commands about the engine as a whole.

mod config;
mod databases;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[databases::FAMILY, config::FAMILY];
