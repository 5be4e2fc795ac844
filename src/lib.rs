//! Redis as a library. See docs/architecture.md for the layers.

pub mod commands;
pub mod engine;
pub mod error;
pub mod keyspace;
pub mod lua;
pub mod memory;
pub mod random;
pub mod rdb;
pub mod resp;
pub mod text;
pub mod types;
#[cfg(target_arch = "wasm32")]
mod wasm;
