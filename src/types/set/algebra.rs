//! Union, intersection and difference. A missing key is `None`.
//!
//! The way a result is built decides its encoding and order, which clients can see, so each is built in
//! the order that gives Redis's.

use super::Set;
use crate::error::Result;
use crate::memory;
use crate::types::string::Str;
use crate::types::{Collection, Thresholds};

/// Puts the smallest set first, since it bounds an intersection. Nothing is left if any is missing.
pub fn smallest_first<'a>(sets: &[Option<&'a Set>]) -> Vec<&'a Set> {
    let mut sets: Vec<_> = sets.iter().copied().collect::<Option<_>>().unwrap_or_default();
    if let Some(smallest) = (0..sets.len()).min_by_key(|&at| sets[at].len()) {
        sets.swap(0, smallest);
    }
    sets
}

/// The members of the first set that all the others have.
pub fn intersection<'a>(sets: &'a [&'a Set]) -> impl Iterator<Item = Str<'a>> {
    let candidates = sets.first().into_iter().flat_map(|first| first.iter());
    candidates.filter(|&member| sets[1..].iter().all(|set| set.contains(member)))
}

/// Fills `result`, an empty set, with the members of any of `sets`.
pub fn union(mut result: Set, sets: &[Option<&Set>], limits: &Thresholds) -> Result<Set> {
    for member in sets.iter().flatten().flat_map(|set| set.iter()) {
        add(&mut result, member, limits)?;
    }
    Ok(result)
}

/// A result can be far bigger than its sources, whose members may be packed.
fn add(result: &mut Set, member: Str, limits: &Thresholds) -> Result {
    memory::borrow(if let Str::Bytes(bytes) = member { bytes.len() as u64 } else { 0 })?;
    result.insert(member, limits);
    Ok(())
}

/// Fills `result`, an empty set, with the members of the first set that no other has.
pub fn difference(mut result: Set, sets: &[Option<&Set>], limits: &Thresholds) -> Result<Set> {
    let [Some(first), others @ ..] = sets else { return Ok(result) };
    let others: Vec<_> = others.iter().flatten().collect();
    // Either look each member up in every other set, which mostly stops early, or copy and strike out.
    let lookups = first.len() as u64 * (1 + others.len() as u64) / 2;
    let strikes = others.iter().fold(first.len() as u64, |total, set| total + set.len() as u64);
    if lookups <= strikes {
        for member in first.iter().filter(|&member| !others.iter().any(|set| set.contains(member))) {
            add(&mut result, member, limits)?;
        }
    } else {
        result = union(result, &sets[..1], limits)?;
        for member in others.iter().flat_map(|set| set.iter()) {
            result.remove(member);
        }
    }
    Ok(result)
}

impl Set {
    /// An empty set to gather a reply in: sorted if all the sources are, and otherwise the fastest.
    pub fn for_reply_from(sets: &[Option<&Self>]) -> Self {
        if sets.iter().flatten().all(|set| set.is_integers()) { Self::default() } else { Self::table() }
    }

    /// Builds a set in the smallest encoding that holds `members`.
    pub fn from_members(members: &[Str], limits: &Thresholds) -> Result<Self> {
        let are_integers =
            members.len() <= limits.intset_entries && members.iter().all(|member| member.to_i64().is_some());
        let mut set = if are_integers { Self::default() } else { Self::packed() };
        for &member in members {
            add(&mut set, member, limits)?;
        }
        Ok(set)
    }
}
