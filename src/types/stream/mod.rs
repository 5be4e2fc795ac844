//! Streams: a log of entries in packed nodes, and the consumer groups that read it.
//!
//! Nodes end exactly where Redis's would, because trimming with `~` removes whole nodes.

mod footprint;
mod group;
mod id;
mod log;
mod node;
mod sorted;
mod trim;

pub use group::{Consumer, Group, Groups, Pending};
pub use id::{Id, IdText};
pub use log::{Log, MAX_NODE_BYTES, Range, payload_len};
pub use node::{Entry, Field, Node};
pub use sorted::Sorted;
pub use trim::{References, Threshold, Trim, Trimmed};

use super::Collection;
use crate::memory::{block_size, movable};

#[derive(Clone, Default)]
pub struct Stream {
    pub log: Box<Log>,
    pub groups: Groups,
}

movable!(Stream: log);

impl Collection for Stream {
    fn len(&self) -> usize {
        self.log.len()
    }

    fn vanishes_when_empty(&self) -> bool {
        false
    }

    fn encoding(&self) -> &'static str {
        "stream"
    }

    fn heap_bytes(&self, samples: usize) -> usize {
        let groups = self.groups.0.heap_bytes(samples, |group| group.heap_bytes(samples));
        let nodes = self.log.nodes.heap_bytes(samples, Node::heap_bytes);
        nodes.saturating_add(groups).saturating_add(block_size(size_of::<Log>()))
    }

    fn free_effort(&self) -> usize {
        let in_groups = self.groups.0.iter().map(|group| 1 + group.pending().len() + group.consumers().len());
        self.log.nodes.len() + in_groups.sum::<usize>()
    }

    fn free_some(&mut self, budget: usize) -> usize {
        let mut spent = 0;
        while spent < budget && self.log.nodes.pop().is_some() {
            spent += 1;
        }
        while spent < budget
            && let Some(group) = self.groups.0.last_mut()
        {
            spent += group.free_some(budget - spent);
            if spent < budget {
                self.groups.0.pop();
                spent += 1;
            }
        }
        spent
    }
}
