//! Sets.

mod algebra;
mod members;
mod random;

use super::prelude::Family;
use crate::resp::Reply;
use crate::types::Collection;
use crate::types::set::Set;

pub const FAMILIES: &[Family] = &[members::FAMILY, algebra::FAMILY, random::FAMILY];

fn reply_members(reply: &mut Reply, set: &Set) {
    reply.set(set.len());
    set.iter().for_each(|member| reply.bulk(&member.bytes()));
}
