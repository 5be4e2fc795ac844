//! Adding members and changing scores.

use super::write_score;
use crate::commands::prelude::*;
use crate::text::double;
use crate::types::zset::{Scored, ZSet};

pub const FAMILY: Family = Family {
    group: Group::SortedSet,
    commands: &[
        Command::new("zadd", -4, |cx, args| zadd(cx, args, false))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key [NX | XX] [GT | LT] [CH] [INCR] score:float member [score:float member ...]")
            .doc("1.2.0", "Add members to a sorted set, or change their scores."),
        Command::new("zincrby", 4, |cx, args| zadd(cx, args, true))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key increment:int member")
            .doc("1.2.0", "Add to a member's score, starting from 0."),
    ],
};

/// The options of ZADD, some of which GEOADD has too.
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub only_new: bool,
    pub only_existing: bool,
    pub count_changed: bool,
    pub only_greater: bool,
    pub only_less: bool,
    pub increment: bool,
}

impl Options {
    fn parse(args: &mut Args, increment: bool) -> Self {
        let mut options = Self { increment, ..Self::default() };
        // Most calls have no option, and a score seldom starts with a letter.
        while args.peek().and_then(<[u8]>::first).is_some_and(u8::is_ascii_alphabetic) {
            *match args.clone().keyword().as_deref() {
                Some(b"NX") => &mut options.only_new,
                Some(b"XX") => &mut options.only_existing,
                Some(b"CH") => &mut options.count_changed,
                Some(b"GT") => &mut options.only_greater,
                Some(b"LT") => &mut options.only_less,
                Some(b"INCR") => &mut options.increment,
                _ => break,
            } = true;
            args.optional();
        }
        options
    }

    fn check(self, members: usize) -> Result {
        if self.only_new && self.only_existing {
            return Err(Error::new("ERR XX and NX options at the same time are not compatible"));
        }
        if u8::from(self.only_new) + u8::from(self.only_greater) + u8::from(self.only_less) > 1 {
            return Err(Error::new("ERR GT, LT, and/or NX options at the same time are not compatible"));
        }
        if self.increment && members > 1 {
            return Err(Error::new("ERR INCR option supports a single increment-element pair"));
        }
        Ok(())
    }

    /// The score that a member is to have, or `None` if the options leave it alone.
    fn decide(self, old: Option<f64>, given: f64) -> Option<f64> {
        let Some(old) = old else { return (!self.only_existing).then_some(given) };
        let new = if self.increment { old + given } else { given };
        let refused = self.only_new || (self.only_greater && new <= old) || (self.only_less && new >= old);
        (!refused).then_some(new)
    }
}

fn zadd(cx: &mut Engine, args: &mut Args, increment: bool) -> Result {
    let key = args.bytes()?;
    let options = Options::parse(args, increment);
    let (pairs @ [_, ..], []) = args.rest().as_chunks() else { return Err(error::SYNTAX) };
    options.check(pairs.len())?;
    match pairs {
        [pair] => add(cx, key, options, &[scored(pair)?]),
        _ => add(cx, key, options, &pairs.iter().map(scored).collect::<Result<Vec<_>>>()?),
    }
}

fn scored<'a>(&[score, member]: &[&'a [u8]; 2]) -> Result<Scored<'a>> {
    Ok((member, double::parse(score).ok_or(error::NOT_FLOAT)?))
}

/// Does what ZADD does once its arguments are read, and replies.
pub fn add(cx: &mut Engine, key: &[u8], options: Options, members: &[Scored]) -> Result {
    let thresholds = &cx.config.thresholds;
    let mut edit = cx.keys.edit_or_create::<ZSet>(key)?;
    let zset = &mut *edit;
    zset.expect(members.len(), 0, thresholds);
    let (mut added, mut updated, mut new) = (0, 0, None);
    for &(member, given) in members {
        let old = zset.update(member, thresholds, &mut |old| {
            new = options.decide(old, given);
            new
        });
        match (old, new) {
            // Only an increment can give this, and it has one member, so nothing has changed.
            (_, Some(new)) if new.is_nan() => {
                return Err(Error::new("ERR resulting score is not a number (NaN)"));
            }
            (None, Some(_)) => added += 1,
            (Some(old), Some(new)) if old != new => updated += 1,
            _ => {}
        }
    }
    if added + updated > 0 {
        edit.changed(if options.increment { "zincr" } else { "zadd" });
    }
    if options.increment {
        write_score(&mut cx.reply, new);
    } else {
        cx.reply.count(if options.count_changed { added + updated } else { added });
    }
    Ok(())
}
