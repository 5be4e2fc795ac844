//! The Rust integration tests, in one binary because one link is cheaper than many.

mod bits;
mod hyperloglog;
mod keyspace;
mod list;
mod set;
mod stream;
mod zset;
