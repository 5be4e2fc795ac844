//! Putting elements in order. A heap yields the first M of N in O(N + M log N), which suits LIMIT.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::request::Request;
use super::{Elements, copy, with_room};
use crate::error::{self, Error, Result};
use crate::keyspace::Keyspace;
use crate::text::double;

const NOT_A_SCORE: Error = Error::new("ERR One or more scores can't be converted into double");

/// An element's place. The greatest comes first, and ties keep the order of the source.
struct Ranked<'a> {
    score: f64,
    /// Decides between equal scores. A missing value comes before any other.
    text: Option<&'a [u8]>,
    index: usize,
    descending: bool,
}

impl Ord for Ranked<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_score = self.score.partial_cmp(&other.score).unwrap_or(Ordering::Equal);
        let ascending = by_score.then_with(|| self.text.cmp(&other.text));
        if self.descending { ascending } else { ascending.reverse() }.then(other.index.cmp(&self.index))
    }
}

impl PartialOrd for Ranked<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked<'_> {}

/// The elements that fall in `window` once sorted.
pub fn sorted(
    keys: &mut Keyspace,
    mut elements: Elements,
    request: &Request,
    window: Range<usize>,
) -> Result<Elements> {
    let mut weights = Vec::new();
    if let Some(by) = &request.by {
        weights = with_room(elements.len() as u64)?;
        for element in &elements {
            weights.push(by.look_up(keys, element).as_deref().map(copy).transpose()?);
        }
    }
    let mut ranked = with_room(elements.len() as u64)?;
    for (index, element) in elements.iter().enumerate() {
        let weight = weights.get(index).map_or(Some(&**element), Option::as_deref);
        let (score, text) = match (request.alpha, request.destination) {
            (false, _) => {
                (weight.map_or(Some(0.0), double::parse_loosely).ok_or(NOT_A_SCORE)?, Some(&**element))
            }
            (true, Some(_)) => (0.0, weight),
            // A reply is in the order of the C locale, where a NUL ends the text.
            (true, None) => (0.0, weight.map(|weight| error::quoted(weight, usize::MAX))),
        };
        ranked.push(Ranked { score, text, index, descending: request.descending });
    }
    let mut heap = BinaryHeap::from(ranked);
    crate::memory::borrow(window.end as u64 * 20)?;
    let order: Vec<_> = (0..window.end).filter_map(|_| heap.pop()).map(|ranked| ranked.index).collect();
    Ok(order[window.start..].iter().map(|&index| std::mem::take(&mut elements[index])).collect())
}
