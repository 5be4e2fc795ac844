//! Commands about the connection itself.

mod client;
mod session;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[session::FAMILY, client::FAMILY];
