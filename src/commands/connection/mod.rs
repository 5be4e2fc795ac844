//! Commands about the connection itself.

mod client;
mod control;
mod session;
mod tracking;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[session::FAMILY, client::FAMILY, control::FAMILY, tracking::FAMILY];
