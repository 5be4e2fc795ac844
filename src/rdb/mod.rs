//! Redis's RDB format: whole snapshots, and the payloads of DUMP and FUNCTION DUMP.
//!
//! Reading takes every encoding that Redis 5 to 8.2 writes and trusts none of it: each value is rebuilt through
//! its type's own methods, and no length is acted on before its bytes are seen. Writing uses the plain
//! encodings, under the oldest version that can hold the data.

mod fault;
mod file;
mod format;
mod lzf;
mod packed;
pub mod payload;
mod read_value;
mod reader;
mod stream;
mod write_value;
mod writer;

pub use file::{Loaded, load, save};
