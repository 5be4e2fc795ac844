//! The `math` library, with Redis's generator behind `random`.

use super::{Library, add_library};
use crate::lua::error::{Error, Result};
use crate::lua::number::{scale_by_two, settle_nan};
use crate::lua::value::Value;
use crate::lua::vm::{Next, Vm};

const RADIANS_PER_DEGREE: f64 = core::f64::consts::PI / 180.0;
/// The state of POSIX `lrand48` before any seed.
pub const FIRST_RANDOM_STATE: u64 = 0x1234_ABCD_330E;

const FUNCTIONS: &Library = &[
    ("abs", |vm| vm.number_argument(1).and_then(|x| vm.give(Value::number(x.abs())))),
    ("acos", |vm| bounded(vm, f64::acos)),
    ("asin", |vm| bounded(vm, f64::asin)),
    ("atan2", |vm| binary(vm, f64::atan2)),
    ("atan", |vm| unary(vm, f64::atan)),
    ("ceil", |vm| unary(vm, f64::ceil)),
    ("cosh", |vm| unary(vm, f64::cosh)),
    ("cos", |vm| unary(vm, f64::cos)),
    ("deg", |vm| unary(vm, |x| x / RADIANS_PER_DEGREE)),
    ("exp", |vm| unary(vm, f64::exp)),
    ("floor", |vm| unary(vm, f64::floor)),
    ("fmod", |vm| binary(vm, |x, y| x % y)),
    ("frexp", frexp),
    ("ldexp", ldexp),
    ("log10", |vm| bounded(vm, f64::log10)),
    ("log", |vm| bounded(vm, f64::ln)),
    ("max", |vm| extreme(vm, 1.0)),
    ("min", |vm| extreme(vm, -1.0)),
    ("modf", modf),
    ("pow", |vm| binary(vm, f64::powf)),
    ("rad", |vm| unary(vm, |x| x * RADIANS_PER_DEGREE)),
    ("random", random),
    ("randomseed", randomseed),
    ("sinh", |vm| unary(vm, f64::sinh)),
    ("sin", |vm| unary(vm, f64::sin)),
    ("sqrt", |vm| unary(vm, f64::sqrt)),
    ("tanh", |vm| unary(vm, f64::tanh)),
    ("tan", |vm| unary(vm, f64::tan)),
];

pub fn install(vm: &mut Vm) -> Result<()> {
    let math = add_library(vm, "math", FUNCTIONS)?;
    vm.set_field(math, "pi", Value::number(core::f64::consts::PI))?;
    vm.set_field(math, "huge", Value::number(f64::INFINITY))?;
    vm.set_field(math, "mod", vm.field(math, "fmod"))
}

#[inline(never)]
fn unary(vm: &mut Vm, function: fn(f64) -> f64) -> Result<Next> {
    let x = vm.number_argument(1)?;
    vm.give(Value::number(settle_nan(function(x), x, x)))
}

/// For the functions to which glibc gives a positive NaN outside their domain.
#[inline(never)]
fn bounded(vm: &mut Vm, function: fn(f64) -> f64) -> Result<Next> {
    let x = vm.number_argument(1)?;
    vm.give(Value::number(settle_nan(function(x), x, f64::NAN)))
}

#[inline(never)]
fn binary(vm: &mut Vm, function: fn(f64, f64) -> f64) -> Result<Next> {
    let (y, x) = (vm.number_argument(2)?, vm.number_argument(1)?);
    vm.give(Value::number(settle_nan(function(x, y), x, y)))
}

#[inline(never)]
fn extreme(vm: &mut Vm, direction: f64) -> Result<Next> {
    let mut best = vm.number_argument(1)?;
    for index in 2..=vm.argument_count() {
        let x = vm.number_argument(index)?;
        if x * direction > best * direction {
            best = x;
        }
    }
    vm.give(Value::number(best))
}

fn frexp(vm: &mut Vm) -> Result<Next> {
    let x = vm.number_argument(1)?;
    if x == 0.0 || !x.is_finite() {
        return vm.give_all(&[Value::number(x), 0.into()]);
    }
    let lift = if x.is_subnormal() { 64 } else { 0 };
    let exponent = (scale_by_two(x, lift).to_bits() >> 52 & 0x7FF) as i64 - 1022 - lift;
    vm.give_all(&[Value::number(scale_by_two(x, -exponent)), exponent.into()])
}

fn ldexp(vm: &mut Vm) -> Result<Next> {
    let (exponent, x) = (vm.int_argument(2, None)?, vm.number_argument(1)?);
    vm.give(Value::number(settle_nan(scale_by_two(x, exponent.into()), x, x)))
}

fn modf(vm: &mut Vm) -> Result<Next> {
    let x = vm.number_argument(1)?;
    let fraction = if x.is_infinite() { 0.0 } else { x - x.trunc() };
    vm.give_all(&[x.trunc(), fraction.copysign(x)].map(|part| Value::number(settle_nan(part, x, x))))
}

fn random(vm: &mut Vm) -> Result<Next> {
    vm.random_state = vm.random_state.wrapping_mul(0x5_DEEC_E66D).wrapping_add(11) & ((1 << 48) - 1);
    let fraction = f64::from((vm.random_state >> 17) as i32 % i32::MAX) / f64::from(i32::MAX);
    let (low, last) = match vm.argument_count() {
        0 => return vm.give(Value::number(fraction)),
        1 => (1, 1),
        2 => (vm.int_argument(1, None)?, 2),
        _ => return Err(Error::Library("wrong number of arguments")),
    };
    let high = vm.int_argument(last, None)?;
    vm.require(low <= high, last, "interval is empty")?;
    let span = high.wrapping_sub(low).wrapping_add(1);
    vm.give(Value::number((fraction * f64::from(span)).floor() + f64::from(low)))
}

fn randomseed(vm: &mut Vm) -> Result<Next> {
    vm.random_state = u64::from(vm.int_argument(1, None)? as u32) << 16 | 0x330E;
    vm.give_all(&[])
}
