//! Trigonometry at two speeds.
//!
//! The standard functions can be one unit off in the last place, which only a stored distance shows.
//! The C library under Redis nearly always gives the nearest double, and so do the slower ones here.

pub struct Trig {
    pub sin: fn(f64) -> f64,
    pub cos: fn(f64) -> f64,
    pub asin: fn(f64) -> f64,
}

impl Trig {
    pub const FAST: Self = Self { sin: f64::sin, cos: f64::cos, asin: f64::asin };
    /// For angles of at most half a turn.
    pub const NEAREST: Self =
        Self { sin: |angle| sin(angle).0, cos: |angle| series(angle, 1.0, 0.0).0, asin };
}

/// A number of about 106 bits: the nearest double, and what that leaves over (Dekker, 1971).
#[derive(Clone, Copy)]
struct Wide(f64, f64);

impl Wide {
    fn sum(left: f64, right: f64) -> Self {
        let sum = left + right;
        let from_right = sum - left;
        Self(sum, (left - (sum - from_right)) + (right - from_right))
    }

    fn product(left: f64, right: f64) -> Self {
        let halves = |value: f64| {
            let scaled = value * f64::from((1 << 27) + 1);
            let high = scaled - (scaled - value);
            (high, value - high)
        };
        let (product, (a, b), (c, d)) = (left * right, halves(left), halves(right));
        Self(product, (a * c - product) + a * d + b * c + b * d)
    }

    fn plus(self, other: Self) -> Self {
        let Self(sum, rest) = Self::sum(self.0, other.0);
        Self::sum(sum, rest + self.1 + other.1)
    }

    fn times(self, other: Self) -> Self {
        let Self(product, rest) = Self::product(self.0, other.0);
        Self::sum(product, rest + self.0 * other.1 + self.1 * other.0)
    }

    fn over(self, divisor: f64) -> Self {
        let quotient = self.0 / divisor;
        let back = Self::product(quotient, divisor);
        Self::sum(quotient, (self.0 - back.0 - back.1 + self.1) / divisor)
    }
}

/// The Taylor series of the sine or the cosine, from its `first` term, which is of this `degree`.
fn series(angle: f64, first: f64, mut degree: f64) -> Wide {
    let (ratio, mut term) = (Wide::product(angle, -angle), Wide(first, 0.0));
    let mut sum = term;
    while term.0.abs() > first.abs() * 1e-32 {
        degree += 2.0;
        term = term.times(ratio).over(degree * (degree - 1.0));
        sum = sum.plus(term);
    }
    sum
}

fn sin(angle: f64) -> Wide {
    series(angle, angle, 1.0)
}

/// One step of Newton's method from the standard result.
fn asin(sine: f64) -> f64 {
    let angle = sine.asin();
    let Wide(reached, rest) = sin(angle);
    if sine == 1.0 { angle } else { angle + (sine - reached - rest) / angle.cos() }
}
