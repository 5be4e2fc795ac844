//! The Redis wire protocol: requests in, replies out.

mod inline;
mod reply;
mod request;

pub use inline::split_words;
pub use reply::{Mark, Protocol, Reply};
pub use request::{FirstArguments, Limits, Parser, Request};
