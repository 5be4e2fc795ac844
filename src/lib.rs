//! Redis as a library.

pub mod lua;
