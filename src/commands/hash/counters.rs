//! Fields as numbers. They keep their TTLs.

use crate::commands::prelude::*;
use crate::text::long_double::LongDouble;
use crate::text::parse_i64;
use crate::types::hash::Hash;

pub const FAMILY: Family = Family {
    group: Group::Hash,
    commands: &[
        Command::new("hincrby", 4, hincrby)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key field increment:int")
            .doc("2.0.0", "Add to an integer in a hash, starting from 0."),
        Command::new("hincrbyfloat", 4, hincrbyfloat)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key field increment:float")
            .doc("2.6.0", "Add to a decimal number in a hash, starting from 0."),
    ],
};

fn hincrby(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, amount) = (args.bytes()?, args.bytes()?, args.int()?);
    cx.keys.expire_fields(key, &[name]);
    let mut hash = cx.keys.edit_or_create::<Hash>(key)?;
    let current = hash.get(name).map_or(Some(0), |field| parse_i64(field.value));
    let current = current.ok_or(Error::new("ERR hash value is not an integer"))?;
    let sum = current.checked_add(amount).ok_or(error::OVERFLOW)?;
    hash.update(name, &Decimal::new(sum), &cx.config.thresholds);
    hash.changed("hincrby");
    cx.reply.int(sum);
    Ok(())
}

fn hincrbyfloat(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name) = (args.bytes()?, args.bytes()?);
    let amount = LongDouble::parse(args.bytes()?).ok_or(error::NOT_FLOAT)?;
    if !amount.is_finite() {
        return Err(Error::new("ERR value is NaN or Infinity"));
    }
    cx.keys.expire_fields(key, &[name]);
    let mut hash = cx.keys.edit_or_create::<Hash>(key)?;
    let current = hash.get(name).map_or(Some(LongDouble::ZERO), |field| LongDouble::parse(field.value));
    let current = current.ok_or(Error::new("ERR hash value is not a float"))?;
    let sum = current.checked_add(amount).ok_or(error::NAN_OR_INFINITY)?.format();
    hash.update(name, &sum, &cx.config.thresholds);
    hash.changed("hincrbyfloat");
    hash.propagate(&[b"HSETEX", key, b"KEEPTTL", b"FIELDS", b"1", name, &sum]);
    cx.reply.bulk(&sum);
    Ok(())
}
