//! Sorted sets.

pub(super) mod add;
mod bounds;
mod combine;
mod members;
mod pop;
mod range;

use super::prelude::Family;
use crate::resp::Reply;
use crate::types::zset::{Iter, Scored};

pub const FAMILIES: &[Family] = &[add::FAMILY, members::FAMILY, range::FAMILY, pop::FAMILY, combine::FAMILY];

/// Announces `count` members, each to be written with [`write_member`].
fn begin_members(reply: &mut Reply, count: usize, with_scores: bool) {
    if with_scores { reply.pairs(count) } else { reply.array(count) }
}

fn write_member(reply: &mut Reply, (member, score): Scored, with_scores: bool) {
    if !with_scores {
        return reply.bulk(member);
    }
    reply.pair();
    reply.bulk(member);
    reply.double(score);
}

fn write_members(reply: &mut Reply, members: Iter, count: usize, with_scores: bool) {
    begin_members(reply, count, with_scores);
    members.for_each(|scored| write_member(reply, scored, with_scores));
}

fn write_score(reply: &mut Reply, score: Option<f64>) {
    match score {
        Some(score) => reply.double(score),
        None => reply.null(),
    }
}
