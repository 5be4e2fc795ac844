//! Places on a sphere, kept as the scores of a sorted set.
//!
//! A score is a cell of a 2^26 by 2^26 grid, with the bits of its column and row interleaved, so that any
//! coarser cell is one range of scores. The order of the arithmetic here decides the last digits of replies.

mod cell;
mod search;
mod trig;

pub use search::{Area, Shape};

use self::cell::{Cell, FINEST};
use self::trig::Trig;

/// In metres.
const EARTH_RADIUS: f64 = 6_372_797.560_856;
const MAX_LONGITUDE: f64 = 180.0;
/// Where the Web Mercator projection ends.
const MAX_LATITUDE: f64 = 85.051_128_78;

/// In degrees.
#[derive(Clone, Copy)]
pub struct Point {
    pub longitude: f64,
    pub latitude: f64,
}

impl Point {
    /// Whether the grid covers it.
    pub fn is_valid(self) -> bool {
        self.longitude.abs() <= MAX_LONGITUDE && self.latitude.abs() <= MAX_LATITUDE
    }

    pub fn to_score(self) -> f64 {
        Cell::containing(self, FINEST, MAX_LATITUDE).bits() as f64
    }

    /// The centre of the score's cell.
    pub fn from_score(score: f64) -> Self {
        let (low, high) = Cell::from_bits(score_bits(score)).corners();
        Self {
            longitude: ((low.longitude + high.longitude) / 2.0).clamp(-MAX_LONGITUDE, MAX_LONGITUDE),
            latitude: ((low.latitude + high.latitude) / 2.0).clamp(-MAX_LATITUDE, MAX_LATITUDE),
        }
    }

    /// A standard geohash, whose grid reaches the poles. Redis's eleventh character is always `0`.
    pub fn geohash(self) -> [u8; 11] {
        const ALPHABET: &[u8; 32] = b"0123456789bcdefghjkmnpqrstuvwxyz";
        let bits = Cell::containing(self, FINEST, 90.0).bits();
        std::array::from_fn(|place| {
            if place < 10 { ALPHABET[(bits >> (47 - 5 * place)) as usize % 32] } else { b'0' }
        })
    }

    /// Along a great circle, in metres.
    pub fn distance_to(self, other: Self) -> f64 {
        self.haversine_distance(other, Trig::FAST)
    }

    /// As [`Self::distance_to`] but slower, for when all the digits will be seen.
    pub fn precise_distance_to(self, other: Self) -> f64 {
        self.haversine_distance(other, Trig::NEAREST)
    }

    #[inline]
    fn haversine_distance(self, other: Self, Trig { sin, cos, asin }: Trig) -> f64 {
        let across = sin((other.longitude.to_radians() - self.longitude.to_radians()) / 2.0);
        if across == 0.0 {
            return self.north_south_distance_to(other);
        }
        let (from, to) = (self.latitude.to_radians(), other.latitude.to_radians());
        let along = sin((to - from) / 2.0);
        let haversine = along * along + cos(from) * cos(to) * across * across;
        2.0 * EARTH_RADIUS * asin(haversine.sqrt().min(1.0))
    }

    fn north_south_distance_to(self, other: Self) -> f64 {
        EARTH_RADIUS * (other.latitude.to_radians() - self.latitude.to_radians()).abs()
    }
}

/// Any sorted set can be read as places. Scores that no place has convert as they do on x86-64.
fn score_bits(score: f64) -> u64 {
    if score < 0.0 {
        score as i64 as u64
    } else if score < u64::MAX as f64 {
        score as u64
    } else {
        0
    }
}
