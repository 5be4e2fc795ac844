//! Moving an element from one list to another.

use super::ends::push_onto;
use super::{ENDS, limit, parse_end, pop_name, push_name};
use crate::commands::prelude::*;
use crate::commands::shared::time;
use crate::engine::{Mode, Wait};
use crate::keyspace::Entry;
use crate::types::Kind;
use crate::types::list::{End, List};

pub const FAMILY: Family = Family {
    group: Group::List,
    commands: &[
        Command::new("lmove", 5, lmove)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, RW | INSERT)])
            .syntax("source:key destination:key <LEFT | RIGHT> <LEFT | RIGHT>")
            .doc("6.2.0", "Move an element from an end of one list to an end of another."),
        Command::new("rpoplpush", 3, lmove)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, RW | INSERT)])
            .syntax("source:key destination:key")
            .doc("1.2.0", "Move the tail of one list to the head of another."),
        Command::new("blmove", 6, blmove)
            .flags(WRITE | DENY_OOM | BLOCKING)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, RW | INSERT)])
            .syntax("source:key destination:key <LEFT | RIGHT> <LEFT | RIGHT> timeout:float")
            .doc("6.2.0", "Move an element between the ends of two lists, or wait for one."),
        Command::new("brpoplpush", 4, blmove)
            .flags(WRITE | DENY_OOM | BLOCKING)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, RW | INSERT)])
            .syntax("source:key destination:key timeout:float")
            .doc("2.2.0", "Move the tail of one list to the head of another, or wait for one."),
    ],
};

struct Move<'a> {
    source: &'a [u8],
    destination: &'a [u8],
    from: End,
    to: End,
}

impl<'a> Move<'a> {
    fn parse(args: &mut Args<'a>) -> Result<Self> {
        let (source, destination) = (args.bytes()?, args.bytes()?);
        let (from, to) = if args.command().ends_with("lmove") {
            (parse_end(args, ENDS)?, parse_end(args, ENDS)?)
        } else {
            (End::Right, End::Left)
        };
        Ok(Self { source, destination, from, to })
    }

    /// Replies with the element that moved. False if there was none.
    fn run(&self, cx: &mut Engine) -> Result<bool> {
        let Self { source, destination, from, to } = *self;
        let limit = limit(cx);
        let Some(list) = cx.keys.lookup(source).map(Entry::to::<List>).transpose()? else { return Ok(false) };
        cx.reply.bulk(list.peek(from));
        cx.reply.check()?;
        crate::memory::borrow(2 * list.peek(from).len() as u64)?;
        let element = list.peek(from).to_vec();
        // The push is announced before the pop, and is the step that can fail.
        if source != destination {
            push_onto(cx.keys.edit_or_create(destination)?, to, &[&element], limit);
        }
        if let Some(mut list) = cx.keys.edit::<List>(source)? {
            if source == destination {
                list.rotate(from, to, &element, limit);
                list.changed(push_name(to));
            } else {
                list.trim(from, 1, limit);
            }
            // The push has counted for the move.
            list.changed_by(pop_name(from), 0);
        }
        Ok(true)
    }
}

fn lmove(cx: &mut Engine, args: &mut Args) -> Result {
    if !Move::parse(args)?.run(cx)? {
        cx.reply.null();
    }
    Ok(())
}

fn blmove(cx: &mut Engine, args: &mut Args) -> Result {
    let request = Move::parse(args)?;
    let deadline = time::timeout_in_seconds(args.bytes()?, cx)?;
    if request.run(cx)? {
        let [from, to] =
            [request.from, request.to].map(|end| ENDS[usize::from(end == End::Right)].as_bytes());
        cx.keys.propagate(&[b"LMOVE", request.source, request.destination, from, to]);
    } else if cx.mode == Mode::Atomic {
        // LMOVE's reply, where a timeout gives a null array.
        cx.reply.null();
    } else {
        cx.wait(Wait::new(args.argv(), &[request.source], Kind::List, deadline))?;
    }
    Ok(())
}
