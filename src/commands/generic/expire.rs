//! Setting and reading the TTLs of keys.

use crate::commands::prelude::*;
use crate::commands::shared::time::Unit;

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("expire", -3, |cx, args| expire(cx, args, Unit::Seconds))
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key seconds:int [NX | XX | GT | LT]")
            .doc("1.0.0", "Make a key expire after some seconds."),
        Command::new("pexpire", -3, |cx, args| expire(cx, args, Unit::Millis))
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key milliseconds:int [NX | XX | GT | LT]")
            .doc("2.6.0", "Make a key expire after some milliseconds."),
        Command::new("expireat", -3, |cx, args| expire(cx, args, Unit::UnixSeconds))
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key unix-time-seconds:time [NX | XX | GT | LT]")
            .doc("1.2.0", "Make a key expire at a Unix time in seconds."),
        Command::new("pexpireat", -3, |cx, args| expire(cx, args, Unit::UnixMillis))
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key unix-time-milliseconds:time [NX | XX | GT | LT]")
            .doc("2.6.0", "Make a key expire at a Unix time in milliseconds."),
        Command::new("ttl", 2, |cx, args| ttl(cx, args, Unit::Seconds))
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("1.0.0", "Give the seconds that a key has left."),
        Command::new("pttl", 2, |cx, args| ttl(cx, args, Unit::Millis))
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("2.6.0", "Give the milliseconds that a key has left."),
        Command::new("expiretime", 2, |cx, args| ttl(cx, args, Unit::UnixSeconds))
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key")
            .doc("7.0.0", "Give the Unix time, in seconds, at which a key expires."),
        Command::new("pexpiretime", 2, |cx, args| ttl(cx, args, Unit::UnixMillis))
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key")
            .doc("7.0.0", "Give the Unix time, in milliseconds, at which a key expires."),
        Command::new("persist", 2, persist)
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key")
            .doc("2.2.0", "Take away a key's TTL."),
    ],
};

/// The options of EXPIRE, all of which must hold.
#[derive(Default)]
struct Conditions {
    without_ttl: bool,
    with_ttl: bool,
    later: bool,
    sooner: bool,
}

impl Conditions {
    fn parse(args: &mut Args) -> Result<Self> {
        let mut wanted = Self::default();
        while let Some(word) = args.keyword() {
            match &*word {
                b"NX" => wanted.without_ttl = true,
                b"XX" => wanted.with_ttl = true,
                b"GT" => wanted.later = true,
                b"LT" => wanted.sooner = true,
                _ => {
                    let option = error::quoted(word.original, usize::MAX);
                    return Err(Error::join(&[b"ERR Unsupported option ", option]));
                }
            }
        }
        if wanted.without_ttl && (wanted.with_ttl || wanted.later || wanted.sooner) {
            return Err(Error::new("ERR NX and XX, GT or LT options at the same time are not compatible"));
        }
        if wanted.later && wanted.sooner {
            return Err(Error::new("ERR GT and LT options at the same time are not compatible"));
        }
        Ok(wanted)
    }

    fn allow(&self, current: Option<i64>, deadline: i64) -> bool {
        let refused = match current {
            None => self.with_ttl || self.later,
            Some(current) => {
                self.without_ttl
                    || (self.later && deadline <= current)
                    || (self.sooner && deadline >= current)
            }
        };
        !refused
    }
}

fn expire(cx: &mut Engine, args: &mut Args, unit: Unit) -> Result {
    let (key, amount) = (args.bytes()?, args.bytes()?);
    let conditions = Conditions::parse(args)?;
    let amount = crate::text::parse_i64(amount).ok_or(error::NOT_INTEGER)?;
    let deadline = unit.deadline(amount, cx).ok_or_else(|| Error::invalid_expire_time(args.command()))?;
    let applies = cx.keys.lookup(key).is_some() && conditions.allow(cx.keys.deadline_of(key), deadline);
    if applies {
        cx.keys.expire_at(key, deadline);
    }
    cx.reply.flag(applies);
    Ok(())
}

fn ttl(cx: &mut Engine, args: &mut Args, unit: Unit) -> Result {
    let key = args.bytes()?;
    let nearest_second = |millis: i64| millis / 1000 + i64::from(millis % 1000 >= 500);
    let answer = match cx.keys.inspect(key).is_some().then(|| cx.keys.deadline_of(key)) {
        None => -2,
        Some(None) => -1,
        Some(Some(deadline)) => match unit {
            Unit::Seconds => nearest_second(deadline.saturating_sub(cx.now()).max(0)),
            Unit::Millis => deadline.saturating_sub(cx.now()).max(0),
            Unit::UnixSeconds => nearest_second(deadline),
            Unit::UnixMillis => deadline,
        },
    };
    cx.reply.int(answer);
    Ok(())
}

fn persist(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    cx.reply.flag(cx.keys.lookup(key).is_some() && cx.keys.persist(key));
    Ok(())
}
