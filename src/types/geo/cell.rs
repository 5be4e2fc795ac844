//! Cells of the grid, at any level of detail.

use std::ops::Range;

use super::{MAX_LATITUDE, MAX_LONGITUDE, Point};

/// The level of the cells that scores name.
pub const FINEST: u32 = 26;

/// One of `2^level` columns and rows. A point on the eastern or northern limit lies one past the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    column: u32,
    row: u32,
    level: u32,
}

/// Runs of 1, 2, 4, 8, 16 and 32 set bits, each followed by as many clear ones.
const RUNS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// Moves bit `n` to bit `2n`.
fn spread(bits: u32) -> u64 {
    (0..5).rfold(u64::from(bits), |bits, step| (bits | bits << (1 << step)) & RUNS[step])
}

/// Moves bit `2n` to bit `n`.
fn gather(bits: u64) -> u32 {
    (0..5).fold(bits & RUNS[0], |bits, step| (bits | bits >> (1 << step)) & RUNS[step + 1]) as u32
}

impl Cell {
    pub fn containing(point: Point, level: u32, max_latitude: f64) -> Self {
        let index = |degrees: f64, max: f64| ((degrees + max) / (2.0 * max) * f64::from(1 << level)) as u32;
        Self {
            column: index(point.longitude, MAX_LONGITUDE),
            row: index(point.latitude, max_latitude),
            level,
        }
    }

    pub fn from_bits(bits: u64) -> Self {
        Self { column: gather(bits >> 1), row: gather(bits), level: FINEST }
    }

    pub fn bits(self) -> u64 {
        spread(self.column) << 1 | spread(self.row)
    }

    /// The south-west and north-east corners.
    pub fn corners(self) -> (Point, Point) {
        let degrees =
            |index: u32, max: f64| f64::from(index) / f64::from(1 << self.level) * (2.0 * max) - max;
        let corner = |step| Point {
            longitude: degrees(self.column.wrapping_add(step), MAX_LONGITUDE),
            latitude: degrees(self.row.wrapping_add(step), MAX_LATITUDE),
        };
        (corner(0), corner(1))
    }

    /// The grid wraps round in both directions.
    pub fn neighbour(self, east: i32, north: i32) -> Self {
        let moved =
            |index: u32, by| if by == 0 { index } else { index.wrapping_add_signed(by) % (1 << self.level) };
        Self { column: moved(self.column, east), row: moved(self.row, north), ..self }
    }

    /// The scores of the points inside.
    pub fn scores(self) -> Range<f64> {
        let score = |bits: u64| (bits << (2 * (FINEST - self.level))) as f64;
        score(self.bits())..score(self.bits() + 1)
    }
}
