//! Adding places and reading them back.

use super::{position, read_point, read_unit, write_distance, write_point};
use crate::commands::prelude::*;
use crate::commands::zset::add::{Options, add};
use crate::types::zset::ZSet;

pub const FAMILY: Family = Family {
    group: Group::Geo,
    commands: &[
        Command::new("geoadd", -5, geoadd)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax(
                "key:key [NX | XX] [CH] longitude:float latitude:float member [longitude:float \
                 latitude:float member ...]",
            )
            .doc("3.2.0", "Add places to a sorted set, or move them."),
        Command::new("geopos", -2, geopos)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key [member [member ...]]")
            .doc("3.2.0", "Get the longitude and latitude of places."),
        Command::new("geohash", -2, geohash)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key [member [member ...]]")
            .doc("3.2.0", "Get places as standard geohash strings."),
        Command::new("geodist", -4, geodist)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member1 member2 [M | KM | FT | MI]")
            .doc("3.2.0", "Measure the distance between two places."),
    ],
};

fn geoadd(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, mut options) = (args.bytes()?, Options::default());
    loop {
        if args.flag("NX") {
            options.only_new = true;
        } else if args.flag("XX") {
            options.only_existing = true;
        } else if args.flag("CH") {
            options.count_changed = true;
        } else {
            break;
        }
    }
    if args.is_empty() || !args.len().is_multiple_of(3) || (options.only_new && options.only_existing) {
        return Err(error::SYNTAX);
    }
    let mut places = Vec::with_capacity(args.len() / 3);
    while !args.is_empty() {
        let score = read_point(args)?.to_score();
        places.push((args.bytes()?, score));
    }
    add(cx, key, options, &places)
}

fn geopos(cx: &mut Engine, args: &mut Args) -> Result {
    let zset = cx.keys.get::<ZSet>(args.bytes()?)?;
    cx.reply.array(args.len());
    for member in args.rest() {
        match position(zset, member) {
            Some(point) => write_point(&mut cx.reply, point),
            None => cx.reply.null_array(),
        }
    }
    Ok(())
}

fn geohash(cx: &mut Engine, args: &mut Args) -> Result {
    let zset = cx.keys.get::<ZSet>(args.bytes()?)?;
    cx.reply.array(args.len());
    for member in args.rest() {
        match position(zset, member) {
            Some(point) => cx.reply.bulk(&point.geohash()),
            None => cx.reply.null(),
        }
    }
    Ok(())
}

fn geodist(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, from, to) = (args.bytes()?, args.bytes()?, args.bytes()?);
    let unit = if args.len() == 1 { read_unit(args)? } else { 1.0 };
    args.finish()?;
    let zset = cx.keys.get::<ZSet>(key)?;
    match position(zset, from).zip(position(zset, to)) {
        Some((from, to)) => write_distance(&mut cx.reply, from.distance_to(to) / unit),
        None => cx.reply.null(),
    }
    Ok(())
}
