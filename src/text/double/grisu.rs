//! Grisu2, from Loitsch's "Printing Floating-Point Numbers Quickly and Accurately with Integers" (2010).
//!
//! Its digits always read back as the same double, but now and then are not the shortest or the nearest
//! that do (1e23 gives 9999999999999999e7). Redis prints with it, so a better algorithm would differ.

const FIRST_POWER: i32 = -348;
const POWER_STEP: i32 = 8;

/// The leading 64 bits of 10^-348, 10^-340, ... 10^340.
static POWERS: [u64; 87] = {
    let mut powers = [0; 87];
    let mut index = 0;
    while index < powers.len() {
        powers[index] = leading_bits_of_ten_to(FIRST_POWER + POWER_STEP * index as i32);
        index += 1;
    }
    powers
};

/// Works with 124 bits, so the error of a few hundred steps stays far below the 64 that are kept.
const fn leading_bits_of_ten_to(mut power: i32) -> u64 {
    let mut bits = 1u128 << 123;
    while power != 0 {
        bits = if power > 0 { bits * 10 } else { (bits << 4) / 10 };
        bits >>= 4 - bits.leading_zeros();
        power -= power.signum();
    }
    ((bits + (1 << 59)) >> 60) as u64
}

/// The high half of the product, rounded.
fn multiply(left: u64, right: u64) -> u64 {
    ((u128::from(left) * u128::from(right) + (1 << 63)) >> 64) as u64
}

/// A power of ten that leaves `2^exponent` times a 64-bit number with 32 to 60 bits after the point:
/// the power, its leading bits, and that number of bits.
fn scale_for(exponent: i32) -> (i32, u64, u32) {
    // Two powers can fit. The first guess decides between them, and so decides some last digits.
    let guess = (f64::from(-exponent - 87) * std::f64::consts::LOG10_2) as i32;
    let mut index = (guess - FIRST_POWER) / POWER_STEP;
    loop {
        let power = FIRST_POWER + POWER_STEP * index;
        let floor_log2 = (power * 1_741_647) >> 19;
        match -(exponent + floor_log2 + 1) {
            61.. => index += 1,
            ..32 => index -= 1,
            point => return (power, POWERS[index as usize], point as u32),
        }
    }
}

/// A finite value above zero as `digits * 10^exponent`.
pub fn decimal(value: f64) -> (u64, i32) {
    const HIDDEN_BIT: u64 = 1 << 52;
    let (fraction, biased) = (value.to_bits() % HIDDEN_BIT, (value.to_bits() >> 52) as i32);
    let mantissa = if biased == 0 { fraction } else { fraction + HIDDEN_BIT };
    let shift = mantissa.leading_zeros();
    let (power, scale, point) = scale_for(biased.max(1) - 1075 - shift as i32);

    // Anything between the midpoints to the neighbouring doubles reads back as `value`.
    let (middle, half_gap) = (mantissa << shift, 1 << (shift - 1));
    let half_gap_below = if mantissa == HIDDEN_BIT { half_gap / 2 } else { half_gap };
    let upper = multiply(middle + half_gap, scale) - 1;
    let mut slack = upper - (multiply(middle - half_gap_below, scale) + 1);
    let mut excess = upper - multiply(middle, scale);

    // Cut `upper` after as few digits as leave it within the slack.
    let one = 1u64 << point;
    let (whole, mut rest) = ((upper >> point) as u32, upper % one);
    if rest <= slack {
        let places = whole.ilog10();
        for place in (0..=places).rev() {
            let unit = 10u32.pow(place);
            let rest = (u64::from(whole % unit) << point) + rest;
            if rest <= slack {
                let digits = nearer(u64::from(whole / unit), rest, u64::from(unit) << point, slack, excess);
                return (digits, place as i32 - power);
            }
        }
    }
    let (mut digits, mut exponent) = (u64::from(whole), -power);
    loop {
        (rest, slack, excess) = (rest * 10, slack * 10, excess * 10);
        (digits, rest) = (digits * 10 + (rest >> point), rest % one);
        exponent -= 1;
        if rest < slack {
            return (nearer(digits, rest, one, slack, excess), exponent);
        }
    }
}

/// Lowers the last digit while that comes nearer to the value. The digits lie `rest` below the upper
/// bound, the value `excess` below it, and the lower bound `slack` below it.
fn nearer(mut digits: u64, mut rest: u64, unit: u64, slack: u64, excess: u64) -> u64 {
    while rest < excess
        && slack - rest >= unit
        && (rest + unit < excess || excess - rest > rest + unit - excess)
    {
        digits -= 1;
        rest += unit;
    }
    digits
}
