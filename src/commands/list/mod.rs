//! Lists.

mod ends;
mod moves;
mod positions;

use super::prelude::*;
use super::shared::multi_pop;
use crate::types::list::{End, Limit};

pub const FAMILIES: &[Family] = &[ends::FAMILY, moves::FAMILY, positions::FAMILY];

const ENDS: [&str; 2] = ["LEFT", "RIGHT"];

fn limit(cx: &Engine) -> Limit {
    Limit::from(&cx.config.thresholds)
}

fn right_if(is_right: bool) -> End {
    if is_right { End::Right } else { End::Left }
}

/// Reads a word for the left or for the right.
fn parse_end(args: &mut Args, words: [&str; 2]) -> Result<End> {
    multi_pop::is_second(args, words).map(right_if)
}

/// The name of both the command and its event.
fn push_name(end: End) -> &'static str {
    if end == End::Left { "lpush" } else { "rpush" }
}

fn pop_name(end: End) -> &'static str {
    if end == End::Left { "lpop" } else { "rpop" }
}
