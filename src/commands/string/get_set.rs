//! Reading and writing whole strings.

use crate::commands::prelude::*;
use crate::commands::shared::time::Unit;
use crate::engine::command::KeyRef;
use crate::keyspace::{Entry, Event, Ttl};
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::String,
    commands: &[
        Command::new("get", 2, get)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key")
            .doc("1.0.0", "Read a string."),
        Command::new("set", -3, set)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE | VARIABLE_FLAGS)])
            .find_keys(set_keys)
            .syntax(
                "key:key value [NX | XX] [GET] [EX seconds:int | PX milliseconds:int | EXAT \
                 unix-time-seconds:time | PXAT unix-time-milliseconds:time | KEEPTTL]",
            )
            .doc("1.0.0", "Store a string, replacing the key's value and its TTL."),
        Command::new("setnx", 3, setnx)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, OW | INSERT)])
            .syntax("key:key value")
            .doc("1.0.0", "Store a string unless the key exists."),
        Command::new("setex", 4, |cx, args| set_expiring(cx, args, Unit::Seconds))
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, OW | UPDATE)])
            .syntax("key:key seconds:int value")
            .doc("2.0.0", "Store a string that lasts some seconds."),
        Command::new("psetex", 4, |cx, args| set_expiring(cx, args, Unit::Millis))
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, OW | UPDATE)])
            .syntax("key:key milliseconds:int value")
            .doc("2.6.0", "Store a string that lasts some milliseconds."),
        Command::new("getset", 3, getset)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key value")
            .doc("1.0.0", "Store a string and read the one it replaces."),
        Command::new("getdel", 2, getdel)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key")
            .doc("6.2.0", "Read a string and remove its key."),
        Command::new("getex", -2, getex)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax(
                "key:key [EX seconds:int | PX milliseconds:int | EXAT unix-time-seconds:time | PXAT \
                 unix-time-milliseconds:time | PERSIST]",
            )
            .doc("6.2.0", "Read a string and change its TTL."),
        Command::new("mget", -2, mget)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS).range(-1, 1, 0)])
            .tips("request_policy:multi_shard")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Read several strings."),
        Command::new("mset", -3, mset)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE).range(-1, 2, 0)])
            .tips("request_policy:multi_shard response_policy:all_succeeded")
            .syntax("key:key value [key:key value ...]")
            .doc("1.0.1", "Store several strings at once."),
        Command::new("msetnx", -3, msetnx)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | INSERT).range(-1, 2, 0)])
            .syntax("key:key value [key:key value ...]")
            .doc("1.0.1", "Store several strings, unless any of the keys exists."),
    ],
};

fn get(cx: &mut Engine, args: &mut Args) -> Result {
    reply_with_string(cx, args.bytes()?).map(drop)
}

/// Whether the key exists.
#[inline(always)]
fn reply_with_string(cx: &mut Engine, key: &[u8]) -> Result<bool> {
    let value = cx.keys.string(key)?;
    match value {
        Some(Str::Bytes(bytes)) => cx.reply.bulk(bytes),
        Some(Str::Int(number)) => cx.reply.bulk(&Decimal::new(number)),
        None => cx.reply.null(),
    }
    // A value that cannot be delivered must stay.
    cx.reply.check().map(|()| value.is_some())
}

/// The options of SET and GETEX. Each may be repeated, but not mixed with its rivals.
#[derive(Default)]
struct Options<'a> {
    /// XX or NX.
    must_exist: Option<bool>,
    get: bool,
    /// KEEPTTL in SET, PERSIST in GETEX.
    no_expiry: bool,
    expiry: Option<(Unit, &'a [u8])>,
}

impl<'a> Options<'a> {
    #[inline]
    fn parse(args: &mut Args<'a>, is_set: bool) -> Result<Self> {
        let mut options = Self::default();
        while let Some(word) = args.keyword() {
            match (&*word, is_set) {
                (b"NX", true) if options.must_exist != Some(true) => options.must_exist = Some(false),
                (b"XX", true) if options.must_exist != Some(false) => options.must_exist = Some(true),
                (b"GET", true) => options.get = true,
                (b"KEEPTTL", true) | (b"PERSIST", false) if options.expiry.is_none() => {
                    options.no_expiry = true
                }
                (word, _) => {
                    let fits = |unit: &Unit| {
                        !options.no_expiry && options.expiry.is_none_or(|(other, _)| other == *unit)
                    };
                    options.expiry =
                        Some((Unit::of_option(word).filter(fits).ok_or(error::SYNTAX)?, args.bytes()?));
                }
            }
        }
        Ok(options)
    }

    fn deadline(&self, cx: &Engine, command: &str) -> Result<Option<i64>> {
        self.expiry.map(|(unit, amount)| unit.positive_deadline(amount, cx, command)).transpose()
    }
}

fn set(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, value) = (args.bytes()?, args.bytes()?);
    if args.is_empty() {
        cx.keys.set(key, Str::detect(value), Ttl::Clear);
        cx.reply.ok();
        return Ok(());
    }
    let options = Options::parse(args, true)?;
    let deadline = options.deadline(cx, "set")?;
    if options.get {
        reply_with_string(cx, key)?;
    }
    if options.must_exist.is_some_and(|must_exist| must_exist != cx.keys.peek(key).is_some()) {
        // A refused SET still counts as one use of the key.
        cx.keys.lookup(key);
        if !options.get {
            cx.reply.null();
        }
        return Ok(());
    }
    store(cx, key, value, if options.no_expiry { Ttl::Keep } else { deadline.into() });
    if !options.get {
        cx.reply.ok();
    }
    Ok(())
}

/// SET reads its key only when it has the GET option.
fn set_keys(argv: &[&[u8]]) -> Vec<KeyRef> {
    let reads = argv.iter().skip(3).any(|word| word.eq_ignore_ascii_case(b"GET"));
    vec![KeyRef { position: 1, flags: if reads { RW | ACCESS | UPDATE } else { OW | UPDATE } }]
}

fn store(cx: &mut Engine, key: &[u8], value: &[u8], ttl: Ttl) {
    match ttl {
        Ttl::At(deadline) if cx.keys.is_propagating() => {
            cx.keys.set(key, Str::detect(value), ttl);
            cx.keys.propagate(&[b"SET", key, value, b"PXAT", &Decimal::new(deadline)]);
        }
        _ => cx.keys.set(key, Str::detect(value), ttl),
    }
    if let Ttl::At(_) = ttl {
        cx.keys.notify(key, Event::EXPIRE);
    }
}

fn setnx(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, value) = (args.bytes()?, args.bytes()?);
    let is_free = cx.keys.lookup(key).is_none();
    if is_free {
        store(cx, key, value, Ttl::Clear);
    }
    cx.reply.flag(is_free);
    Ok(())
}

fn set_expiring(cx: &mut Engine, args: &mut Args, unit: Unit) -> Result {
    let (key, amount, value) = (args.bytes()?, args.bytes()?, args.bytes()?);
    store(cx, key, value, Ttl::At(unit.positive_deadline(amount, cx, args.command())?));
    cx.reply.ok();
    Ok(())
}

fn getset(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, value) = (args.bytes()?, args.bytes()?);
    reply_with_string(cx, key)?;
    store(cx, key, value, Ttl::Clear);
    cx.keys.propagate(&[b"SET", key, value]);
    Ok(())
}

fn getdel(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    if reply_with_string(cx, key)? {
        cx.keys.delete(key, false);
        cx.keys.propagate(&[b"DEL", key]);
    }
    Ok(())
}

fn getex(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let options = Options::parse(args, false)?;
    if !reply_with_string(cx, key)? {
        return Ok(());
    }
    match options.deadline(cx, "getex")? {
        Some(deadline) => cx.keys.expire_at(key, deadline),
        None if options.no_expiry && cx.keys.persist(key) => cx.keys.propagate(&[b"PERSIST", key]),
        None => {}
    }
    Ok(())
}

fn mget(cx: &mut Engine, args: &mut Args) -> Result {
    let keys = args.rest();
    cx.keys.db().entries().warm(&mut keys.iter().copied());
    cx.reply.array(keys.len());
    for key in keys {
        cx.reply.optional_bulk(cx.keys.read(key).and_then(Entry::as_str).map(Str::bytes).as_deref());
    }
    Ok(())
}

fn mset(cx: &mut Engine, args: &mut Args) -> Result {
    let pairs = args.pairs()?;
    cx.keys.db().entries().warm(&mut pairs.iter().map(|[key, _]| *key));
    for [key, value] in pairs {
        store(cx, key, value, Ttl::Clear);
    }
    cx.reply.ok();
    Ok(())
}

fn msetnx(cx: &mut Engine, args: &mut Args) -> Result {
    let pairs = args.pairs()?;
    let all_free = pairs.iter().all(|[key, _]| cx.keys.lookup(key).is_none());
    if all_free {
        pairs.iter().for_each(|[key, value]| store(cx, key, value, Ttl::Clear));
    }
    cx.reply.flag(all_free);
    Ok(())
}
