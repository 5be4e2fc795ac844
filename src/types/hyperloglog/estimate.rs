//! Otmar Ertl's improved estimator (arXiv:1702.01284), which needs only how many registers hold each value.

use super::hash::VALUE_BITS;
use super::{REGISTERS, Registers};

/// 1 / (2 ln 2).
const ALPHA: f64 = std::f64::consts::LOG2_E / 2.0;

pub fn estimate(registers: &Registers) -> i64 {
    let mut histogram = [0; 64];
    registers.iter().for_each(|&value| histogram[usize::from(value & 63)] += 1);
    from_histogram(&histogram)
}

pub(super) fn from_histogram(histogram: &[u32; 64]) -> i64 {
    let registers = REGISTERS as f64;
    let saturated = registers * tau((registers - f64::from(histogram[VALUE_BITS + 1])) / registers);
    let middle =
        histogram[1..=VALUE_BITS].iter().rfold(saturated, |sum, &count| (sum + f64::from(count)) * 0.5);
    let empty = registers * sigma(f64::from(histogram[0]) / registers);
    let count = (ALPHA * registers * registers / (middle + empty)).round();
    // Only forged registers get this high. Redis on x86 then gives the lowest integer.
    if count < i64::MAX as f64 { count as i64 } else { i64::MIN }
}

/// The correction for registers that are still 0, given their share.
fn sigma(share: f64) -> f64 {
    if share == 1.0 {
        return f64::INFINITY;
    }
    let (mut sum, mut power, mut weight) = (share, share, 1.0);
    loop {
        power *= power;
        let next = sum + power * weight;
        if next == sum {
            return sum;
        }
        (sum, weight) = (next, weight * 2.0);
    }
}

/// The correction for registers at their highest value, given the share of the others.
fn tau(share: f64) -> f64 {
    if share == 0.0 || share == 1.0 {
        return 0.0;
    }
    let (mut sum, mut root, mut weight) = (1.0 - share, share, 1.0);
    loop {
        (root, weight) = (root.sqrt(), weight * 0.5);
        let next = sum - (1.0 - root) * (1.0 - root) * weight;
        if next == sum {
            return sum / 3.0;
        }
        sum = next;
    }
}
