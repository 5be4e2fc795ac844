//! Unions, intersections and differences. Plain sets may take part, with every score 1.

use super::write_members;
use crate::commands::prelude::*;
use crate::commands::shared::multi_pop;
use crate::keyspace::{Entry, Keyspace};
use crate::text::double;
use crate::types::Collection;
use crate::types::zset::{Aggregate, Operand, Source, ZSet, algebra};

pub const FAMILY: Family = Family {
    group: Group::SortedSet,
    commands: &[
        Command::new("zunion", -3, |cx, args| combine(cx, args, Operation::Union, None))
            .flags(READONLY | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RO | ACCESS).counted()])
            .syntax(
                "numkeys:int key:key [key:key ...] [WEIGHTS weight:int [weight:int ...]] [AGGREGATE <SUM \
                 | MIN | MAX>] [WITHSCORES]",
            )
            .doc("6.2.0", "Get the members that are in any of several sorted sets."),
        Command::new("zinter", -3, |cx, args| combine(cx, args, Operation::Intersection, None))
            .flags(READONLY | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RO | ACCESS).counted()])
            .syntax(
                "numkeys:int key:key [key:key ...] [WEIGHTS weight:int [weight:int ...]] [AGGREGATE <SUM \
                 | MIN | MAX>] [WITHSCORES]",
            )
            .doc("6.2.0", "Get the members that are in all of several sorted sets."),
        Command::new("zdiff", -3, |cx, args| combine(cx, args, Operation::Difference, None))
            .flags(READONLY | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RO | ACCESS).counted()])
            .syntax("numkeys:int key:key [key:key ...] [WITHSCORES]")
            .doc("6.2.0", "Get the members of a sorted set that are in none of the others."),
        Command::new("zunionstore", -4, |cx, args| store(cx, args, Operation::Union))
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).counted()])
            .syntax(
                "destination:key numkeys:int key:key [key:key ...] [WEIGHTS weight:int [weight:int ...]] \
                 [AGGREGATE <SUM | MIN | MAX>]",
            )
            .doc("2.0.0", "Store the members that are in any of several sorted sets."),
        Command::new("zinterstore", -4, |cx, args| store(cx, args, Operation::Intersection))
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).counted()])
            .syntax(
                "destination:key numkeys:int key:key [key:key ...] [WEIGHTS weight:int [weight:int ...]] \
                 [AGGREGATE <SUM | MIN | MAX>]",
            )
            .doc("2.0.0", "Store the members that are in all of several sorted sets."),
        Command::new("zdiffstore", -4, |cx, args| store(cx, args, Operation::Difference))
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).counted()])
            .syntax("destination:key numkeys:int key:key [key:key ...]")
            .doc("6.2.0", "Store the members of a sorted set that are in none of the others."),
        Command::new("zintercard", -3, zintercard)
            .flags(READONLY | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RO | ACCESS).counted()])
            .syntax("numkeys:int key:key [key:key ...] [LIMIT limit:int]")
            .doc("7.0.0", "Count the members that are in all of several sorted sets."),
    ],
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

fn source(entry: Option<&Entry>) -> Result<Source<'_>> {
    let Some(entry) = entry else { return Ok(Source::Missing) };
    entry.to().map(Source::Sorted).or_else(|_| entry.to().map(Source::Plain))
}

/// Reads `numkeys key [key ...]`, and looks the keys up.
fn operands<'a>(keys: &'a mut Keyspace, args: &mut Args) -> Result<Vec<Operand<'a>>> {
    let count = args.int()?;
    if count < 1 {
        let command = args.command().as_bytes();
        return Err(Error::join(&[b"ERR at least 1 input key is needed for '", command, b"' command"]));
    }
    let names = args.take(usize::try_from(count).unwrap_or(usize::MAX))?;
    for name in names {
        source(keys.read(name))?;
    }
    names.iter().map(|name| Ok(Operand { source: source(keys.held(name))?, weight: 1.0 })).collect()
}

fn store(cx: &mut Engine, args: &mut Args, operation: Operation) -> Result {
    let destination = args.bytes()?;
    combine(cx, args, operation, Some(destination))
}

fn combine(cx: &mut Engine, args: &mut Args, operation: Operation, destination: Option<&[u8]>) -> Result {
    let mut operands = operands(&mut cx.keys, args)?;
    let (mut aggregate, mut with_scores) = (Aggregate::Sum, false);
    let has_weights = operation != Operation::Difference;
    while let Some(word) = args.keyword() {
        match &*word {
            b"WEIGHTS" if has_weights && args.len() >= operands.len() => {
                for operand in &mut operands {
                    operand.weight =
                        double::parse(args.bytes()?).ok_or(Error::new("ERR weight value is not a float"))?;
                }
            }
            b"AGGREGATE" if has_weights => {
                aggregate = match args.keyword().as_deref() {
                    Some(b"SUM") => Aggregate::Sum,
                    Some(b"MIN") => Aggregate::Min,
                    Some(b"MAX") => Aggregate::Max,
                    _ => return Err(error::SYNTAX),
                }
            }
            b"WITHSCORES" if destination.is_none() => with_scores = true,
            _ => return Err(error::SYNTAX),
        }
    }
    let result = compute(&operands, operation, aggregate)?;
    match destination {
        None => write_members(&mut cx.reply, result.iter(), result.len(), with_scores),
        Some(destination) => {
            cx.reply.count(result.len());
            cx.keys.store(destination, result.compacted(&cx.config.thresholds), args.command());
        }
    }
    Ok(())
}

fn compute(operands: &[Operand], operation: Operation, aggregate: Aggregate) -> Result<ZSet> {
    match operation {
        Operation::Union => algebra::union(operands, aggregate),
        Operation::Intersection => algebra::intersection(operands, aggregate),
        Operation::Difference => algebra::difference(operands),
    }
}

fn zintercard(cx: &mut Engine, args: &mut Args) -> Result {
    let (operands, mut limit) = (operands(&mut cx.keys, args)?, usize::MAX);
    while args.len() >= 2 && args.flag("LIMIT") {
        limit = multi_pop::limit(args)?;
    }
    args.finish()?;
    cx.reply.count(algebra::count_common(&operands, limit));
    Ok(())
}
