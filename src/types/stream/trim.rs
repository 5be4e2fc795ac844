//! Removing the oldest entries.

use super::sorted::Place;
use super::{Id, Stream};

/// What removing an entry does about the groups that refer to it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum References {
    /// It stays pending where it was.
    #[default]
    Keep,
    /// It is pending nowhere afterwards.
    Delete,
    /// It is removed only if every group has read and acknowledged it.
    OnlyAcknowledged,
}

#[derive(Clone, Copy)]
pub enum Threshold {
    MaxLen(usize),
    MinId(Id),
}

#[derive(Clone, Copy)]
pub struct Trim {
    pub threshold: Threshold,
    pub references: References,
    /// Removes whole nodes only.
    pub approximate: bool,
    /// Stops before a node that could take the count of removed entries past this.
    pub limit: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Trimmed {
    pub count: usize,
    /// Every entry up to this ID that could be removed was, and none after it.
    pub through: Id,
}

impl Stream {
    pub fn trim(&mut self, trim: &Trim) -> Trimmed {
        let (log, groups) = (&mut *self.log, &mut self.groups);
        let (mut trimmed, mut place) = (Trimmed::default(), Place::default());
        // Whether `id` is past the threshold, in a stream that is `len` long while it is still there.
        let is_excess = |id: Id, len: usize| match trim.threshold {
            Threshold::MaxLen(most) => len > most,
            Threshold::MinId(least) => id < least,
        };
        while let Some(node) = log.nodes.get(place) {
            let (live, last_id) = (node.live(), node.last_id());
            if matches!(trim.threshold, Threshold::MaxLen(most) if log.len <= most)
                || trimmed.count + live > trim.limit
            {
                break;
            }
            let is_all_excess = is_excess(last_id, log.len - live + 1);
            if is_all_excess && trim.references == References::Keep {
                let top = (0..node.slots()).map(|slot| node.entry(slot)).rfind(|entry| !entry.is_deleted());
                trimmed = Trimmed {
                    count: trimmed.count + live,
                    through: top.map_or(trimmed.through, |top| top.id),
                };
                log.len -= live;
                place = log.nodes.remove(place).1;
                continue;
            }
            if trim.approximate {
                break;
            }
            let node = &mut log.nodes[place];
            for slot in node.head()..node.slots() {
                let id = node.entry(slot).id;
                if !is_excess(id, log.len) {
                    break;
                }
                if (trim.references == References::OnlyAcknowledged && groups.need(id)) || !node.delete(slot)
                {
                    continue;
                }
                if trim.references == References::Delete {
                    groups.forget(id);
                }
                log.len -= 1;
                trimmed = Trimmed { count: trimmed.count + 1, through: id };
            }
            if !is_all_excess {
                break;
            }
            place = if node.live() == 0 { log.nodes.remove(place).1 } else { log.nodes.after(place) };
        }
        trimmed
    }
}
