//! Finding the places in an area.

use super::partial_sort::sort_front;
use super::query::{Form, Order, Query};
use super::{write_distance, write_point};
use crate::commands::prelude::*;
use crate::resp::Reply;
use crate::types::geo::Point;
use crate::types::zset::{Scored, Tally, ZSet};

pub const FAMILY: Family = Family {
    group: Group::Geo,
    commands: &[
        Command::new("geosearch", -7, |cx, args| search(cx, args, Form::Search))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax(
                "key:key <FROMMEMBER member | FROMLONLAT longitude:float latitude:float> <BYRADIUS \
                 radius:float <M | KM | FT | MI> | BYBOX width:float height:float <M | KM | FT | MI>> \
                 [ASC | DESC] [COUNT count:int [ANY]] [WITHCOORD] [WITHDIST] [WITHHASH]",
            )
            .doc("6.2.0", "Find the places inside a circle or a box."),
        Command::new("geosearchstore", -8, |cx, args| search(cx, args, Form::SearchStore))
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS)])
            .syntax(
                "destination:key source:key <FROMMEMBER member | FROMLONLAT longitude:float \
                 latitude:float> <BYRADIUS radius:float <M | KM | FT | MI> | BYBOX width:float \
                 height:float <M | KM | FT | MI>> [ASC | DESC] [COUNT count:int [ANY]] [STOREDIST]",
            )
            .doc("6.2.0", "Store the places inside a circle or a box in another key."),
        Command::new("georadius", -6, |cx, args| search(cx, args, Form::Radius))
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .keys(&[
                KeySpec::at(1, RO | ACCESS),
                KeySpec::after("STORE", 6, OW | UPDATE),
                KeySpec::after("STOREDIST", 6, OW | UPDATE),
            ])
            .syntax(
                "key:key longitude:float latitude:float radius:float <M | KM | FT | MI> [WITHCOORD] \
                 [WITHDIST] [WITHHASH] [COUNT count:int [ANY]] [ASC | DESC] [STORE key:key | STOREDIST \
                 key:key]",
            )
            .doc("3.2.0", "Find or store the places within a distance of a point."),
        Command::new("georadius_ro", -6, |cx, args| search(cx, args, Form::Radius))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax(
                "key:key longitude:float latitude:float radius:float <M | KM | FT | MI> [WITHCOORD] \
                 [WITHDIST] [WITHHASH] [COUNT count:int [ANY]] [ASC | DESC]",
            )
            .doc("3.2.10", "Find the places within a distance of a point."),
        Command::new("georadiusbymember", -5, |cx, args| search(cx, args, Form::RadiusByMember))
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .keys(&[
                KeySpec::at(1, RO | ACCESS),
                KeySpec::after("STORE", 5, OW | UPDATE),
                KeySpec::after("STOREDIST", 5, OW | UPDATE),
            ])
            .syntax(
                "key:key member radius:float <M | KM | FT | MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT \
                 count:int [ANY]] [ASC | DESC] [STORE key:key | STOREDIST key:key]",
            )
            .doc("3.2.0", "Find or store the places within a distance of another."),
        Command::new("georadiusbymember_ro", -5, |cx, args| search(cx, args, Form::RadiusByMember))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax(
                "key:key member radius:float <M | KM | FT | MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT \
                 count:int [ANY]] [ASC | DESC]",
            )
            .doc("3.2.10", "Find the places within a distance of another."),
    ],
};

/// A place, and its distance in the query's unit.
type Match<'a> = (Scored<'a>, f64);

fn search(cx: &mut Engine, args: &mut Args, form: Form) -> Result {
    if form == Form::SearchStore {
        // The destination, which the query picks up.
        args.bytes()?;
    }
    let zset = cx.keys.get::<ZSet>(args.bytes()?)?;
    let query = Query::parse(args, form, zset)?;
    let matches = zset.map_or(Ok(Vec::new()), |zset| find(zset, &query))?;
    let Some(destination) = query.destination else {
        cx.reply.array(matches.len());
        matches.iter().for_each(|&found| write_match(&mut cx.reply, found, &query));
        return Ok(());
    };
    cx.reply.count(matches.len());
    let mut places = Tally::default();
    let measured = query.area().filter(|_| query.stores_distance);
    for ((member, score), _) in matches {
        let distance =
            measured.map(|area| area.centre.precise_distance_to(Point::from_score(score)) / area.unit);
        places.reserve(member)?;
        places.add(member, distance.unwrap_or(score));
    }
    let event = if form == Form::SearchStore { "geosearchstore" } else { "georadiusstore" };
    cx.keys.store(destination, places.sorted().compacted(&cx.config.thresholds), event);
    Ok(())
}

fn find<'a>(zset: &'a ZSet, query: &Query) -> Result<Vec<Match<'a>>> {
    let Some(area) = query.area() else { return Ok(Vec::new()) };
    let count = query.count.unwrap_or(usize::MAX);
    let found = area.search(zset, if query.any { count } else { usize::MAX })?;
    crate::memory::borrow(
        found.len() as u64 * 16 + found.len().min(count) as u64 * size_of::<Match>() as u64,
    )?;
    // Distances are not negative, so their bits sort as they do.
    let key = |distance: f64| match query.order {
        None => 0,
        Some(Order::Nearest) => distance.to_bits(),
        Some(Order::Farthest) => !distance.to_bits(),
    };
    let mut order: Vec<_> = found.iter().enumerate().map(|(index, found)| (key(found.1), index)).collect();
    if count < order.len() {
        sort_front(&mut order, count);
    } else {
        // The index keeps equal distances in the order they were found in.
        order.sort_unstable();
    }
    Ok(order.iter().take(count).map(|&(_, index)| (found[index].0, found[index].1 / area.unit)).collect())
}

fn write_match(reply: &mut Reply, ((member, score), distance): Match, query: &Query) {
    if query.extras() > 0 {
        reply.array(1 + query.extras());
    }
    reply.bulk(member);
    if query.with_distance {
        write_distance(reply, distance);
    }
    if query.with_hash {
        reply.int(score as i64);
    }
    if query.with_point {
        write_point(reply, Point::from_score(score));
    }
}
