//! The commands. Each file declares its own, above their handlers.

mod acl;
mod bitmap;
mod connection;
mod generic;
mod geo;
mod hash;
mod hyperloglog;
mod list;
mod persistence;
mod pubsub;
mod scripting;
mod server;
mod set;
pub mod shared;
mod sort;
mod stream;
mod string;
mod transaction;
mod zset;

use crate::engine::command::Family;

pub const FAMILIES: &[&[Family]] = &[
    string::FAMILIES,
    generic::FAMILIES,
    hash::FAMILIES,
    list::FAMILIES,
    set::FAMILIES,
    zset::FAMILIES,
    &[sort::FAMILY],
    stream::FAMILIES,
    bitmap::FAMILIES,
    hyperloglog::FAMILIES,
    geo::FAMILIES,
    &[transaction::FAMILY],
    pubsub::FAMILIES,
    scripting::FAMILIES,
    connection::FAMILIES,
    acl::FAMILIES,
    server::FAMILIES,
    persistence::FAMILIES,
];

/// What nearly every command file needs.
mod prelude {
    pub use crate::engine::Engine;
    pub use crate::engine::command::flags::key::*;
    pub use crate::engine::command::flags::*;
    pub use crate::engine::command::{Args, Command, Family, Group, KeySpec};
    pub use crate::error::{self, Error, Result};
    pub use crate::text::Decimal;
}
