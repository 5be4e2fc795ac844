//! The Rust integration tests, in one binary because one link is cheaper than many.

mod keyspace;
mod zset;
