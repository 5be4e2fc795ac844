//! Argument forms and replies that several families have in common.

pub mod help;
pub mod multi_pop;
pub mod picks;
pub mod range;
pub mod scan;
pub mod time;
