//! One change to several fields of a hash: the part that HEXPIRE, HPERSIST, HGETEX and HGETDEL share.

use crate::commands::prelude::*;
use crate::keyspace::{Edit, Keyspace};
use crate::resp::Reply;
use crate::types::hash::{Field, Hash};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Persist,
    ExpireAt(i64),
    /// For a deadline that has come already.
    ExpireNow,
    Remove,
}

impl Change {
    pub fn expire_at(keys: &Keyspace, deadline: i64) -> Self {
        if keys.is_due(deadline) { Self::ExpireNow } else { Self::ExpireAt(deadline) }
    }

    pub fn apply(self, hash: &mut Hash, name: &[u8]) {
        match self {
            Self::Persist => hash.set_deadline(name, None),
            Self::ExpireAt(deadline) => hash.set_deadline(name, Some(deadline)),
            Self::ExpireNow | Self::Remove => drop(hash.remove(name)),
        }
    }

    pub fn event(self) -> &'static str {
        match self {
            Self::Persist => "hpersist",
            Self::ExpireAt(_) => "hexpire",
            Self::ExpireNow | Self::Remove => "hdel",
        }
    }

    pub fn propagate(self, hash: &mut Edit<Hash>, key: &[u8], names: &[&[u8]]) {
        if !hash.keyspace().is_propagating() {
            return;
        }
        let count = Decimal::unsigned(names.len() as u64);
        let mut propagate = |start: &[&[u8]]| hash.propagate(&[start, names].concat());
        match self {
            Self::Persist => propagate(&[b"HPERSIST", key, b"FIELDS", &count]),
            Self::ExpireAt(at) => propagate(&[b"HPEXPIREAT", key, &Decimal::new(at), b"FIELDS", &count]),
            Self::ExpireNow | Self::Remove => propagate(&[b"HDEL", key]),
        }
    }
}

/// Replies with an element for each name, written by `visit`, which also says whether that field is to change.
pub fn change_fields(
    cx: &mut Engine,
    args: &Args,
    key: &[u8],
    names: &[&[u8]],
    change: Change,
    visit: &dyn Fn(&mut Reply, Option<Field>) -> bool,
) -> Result {
    cx.keys.expire_fields(key, names);
    cx.reply.array(names.len());
    let mut changed = Vec::new();
    let mut hash = cx.keys.edit_held::<Hash>(key)?;
    if let Some(hash) = &hash {
        make_room(&mut cx.reply, hash, names, change, args.command().starts_with("hget"))?;
    }
    // HPERSIST is the one way to touch a TTL that leaves a `listpack` as it is.
    if let Some(hash) = hash.as_mut().filter(|_| change != Change::Remove && args.command() != "hpersist") {
        hash.expect_deadlines();
    }
    for &name in names {
        if visit(&mut cx.reply, hash.as_ref().and_then(|hash| hash.get(name)))
            && let Some(hash) = &mut hash
        {
            change.apply(hash, name);
            changed.push(name);
        }
    }
    if let Some(mut hash) = hash.filter(|_| !changed.is_empty()) {
        hash.changed(change.event());
        change.propagate(&mut hash, key, &changed);
    }
    Ok(())
}

/// Once a field has changed there is no way back, so the reply must fit, and so must a value that moves to
/// make space for its TTL.
fn make_room(reply: &mut Reply, hash: &Hash, names: &[&[u8]], change: Change, shows_values: bool) -> Result {
    let lengths = names.iter().map(|name| hash.get(name).map_or(0, |field| field.value.len() as u64));
    let (total, longest) = lengths.fold((0, 0), |(total, longest), len| (total + len, len.max(longest)));
    reply.reserve(names.len() as u64 * 16 + if shows_values { total } else { 0 })?;
    if matches!(change, Change::ExpireAt(_)) { crate::memory::borrow(longest) } else { Ok(()) }
}
