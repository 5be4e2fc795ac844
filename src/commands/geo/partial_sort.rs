//! The quicksort of Bentley and McIlroy's "Engineering a Sort Function" (1993), stopped early.
//!
//! It is not stable. Places at one distance (in one building, say) come out as they do from Redis's COUNT
//! only because every swap is the paper's.

use std::cmp::Ordering::{Equal, Greater, Less};

/// A key to sort by, and the index of what it belongs to.
pub type Keyed = (u64, usize);

/// Puts the `wanted` least items at the front, in order.
pub fn sort_front(items: &mut [Keyed], wanted: usize) {
    quicksort(items, wanted, 64);
}

fn quicksort(items: &mut [Keyed], wanted: usize, depth_left: u32) {
    if wanted == 0 {
        return;
    }
    if items.len() < 7 {
        return insertion_sort(items);
    }
    if depth_left == 0 {
        // Only input made to defeat the pivots gets here.
        return items.sort_unstable();
    }
    items.swap(0, pivot(items));
    let (less, greater) = partition(items);
    let upper = items.len() - greater;
    quicksort(&mut items[..less], wanted, depth_left - 1);
    quicksort(&mut items[upper..], wanted.saturating_sub(upper), depth_left - 1);
}

fn insertion_sort(items: &mut [Keyed]) {
    for next in 1..items.len() {
        let place = items[..next].partition_point(|item| item.0 <= items[next].0);
        for index in (place..next).rev() {
            items.swap(index, index + 1);
        }
    }
}

/// The middle item, a median of three, or a median of three medians, as the slice gets longer.
fn pivot(items: &[Keyed]) -> usize {
    let median = |left: usize, middle: usize, right: usize| {
        let [a, b, c] = [left, middle, right].map(|index| items[index].0);
        if (a < b && b < c) || (a >= b && b > c) {
            middle
        } else if (a < b) == (a < c) {
            right
        } else {
            left
        }
    };
    let (middle, last, step) = (items.len() / 2, items.len() - 1, items.len() / 8);
    let around = |centre| median(centre - step, centre, centre + step);
    match items.len() {
        ..8 => middle,
        8..=40 => median(0, middle, last),
        _ => median(around(step), around(middle), around(last - step)),
    }
}

/// Splits three ways around the first item, and returns how many are less and how many greater.
/// Equal items gather at the two ends, and then move to the middle.
fn partition(items: &mut [Keyed]) -> (usize, usize) {
    let (pivot, len) = (items[0].0, items.len());
    let (mut equal_below, mut low, mut high, mut equal_from) = (1, 1, len, len);
    while low < high {
        match (items[low].0.cmp(&pivot), items[high - 1].0.cmp(&pivot)) {
            (Less, _) => low += 1,
            (Equal, _) => {
                items.swap(equal_below, low);
                (equal_below, low) = (equal_below + 1, low + 1);
            }
            (Greater, Greater) => high -= 1,
            (Greater, Equal) => {
                (high, equal_from) = (high - 1, equal_from - 1);
                items.swap(high, equal_from);
            }
            (Greater, Less) => {
                items.swap(low, high - 1);
                (low, high) = (low + 1, high - 1);
            }
        }
    }
    let (less, greater) = (low - equal_below, equal_from - high);
    let mut exchange = |from: usize, end: usize, count: usize| {
        (0..count).for_each(|offset| items.swap(from + offset, end - count + offset));
    };
    exchange(0, low, equal_below.min(less));
    exchange(low, len, greater.min(len - equal_from));
    (less, greater)
}
