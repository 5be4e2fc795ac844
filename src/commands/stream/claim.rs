//! Listing pending entries, and handing them to other consumers.

use super::ids;
use super::range::{clamp_count, reply_entry};
use super::session::{self, Delivery, Names, Session, no_key_or_group, open_group};
use crate::commands::prelude::*;
use crate::resp::Reply;
use crate::types::stream::{self, Id, Pending, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::new("xpending", -3, xpending)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key group [[IDLE min-idle-time:int] start end count:int [consumer]]")
            .doc("5.0.0", "Summarize or list the entries that a group has not acknowledged."),
        Command::new("xclaim", -6, xclaim)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .tips("nondeterministic_output")
            .syntax(
                "key:key group consumer min-idle-time id [id ...] [IDLE ms:int] [TIME \
                 unix-time-milliseconds:time] [RETRYCOUNT count:int] [FORCE] [JUSTID] [LASTID lastid]",
            )
            .doc(
                "5.0.0",
                "Hand the given pending entries to a consumer, if they have been idle long enough.",
            ),
        Command::new("xautoclaim", -6, xautoclaim)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .tips("nondeterministic_output")
            .syntax("key:key group consumer min-idle-time start [COUNT count:int] [JUSTID]")
            .doc("6.2.0", "Scan a group's pending entries, handing the idle ones to a consumer."),
    ],
};

/// XAUTOCLAIM looks at this many pending entries for each that it is asked for.
const ATTEMPTS_PER_ENTRY: usize = 10;

fn is_idle(pending: &Pending, min_idle: i64, now: i64) -> bool {
    min_idle == 0 || now.saturating_sub(pending.delivered_at) >= min_idle
}

fn xpending(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, now) = (args.bytes()?, args.bytes()?, cx.now());
    let filter = match args.len() {
        0 => None,
        3..=6 => {
            let min_idle = if args.flag("IDLE") { args.int()? } else { 0 };
            let (start, end, count) = (args.bytes()?, args.bytes()?, clamp_count(args.int()?));
            Some((min_idle, ids::parse_range(start, end)?, count))
        }
        _ => return Err(error::SYNTAX),
    };
    let group = cx.keys.get::<Stream>(key)?.and_then(|stream| stream.groups.get(name));
    let (group, reply) = (group.ok_or_else(|| no_key_or_group(key, name, ""))?, &mut cx.reply);
    let Some((min_idle, ids, count)) = filter else {
        reply_summary(reply, group);
        return Ok(());
    };
    let candidates: &mut dyn Iterator<Item = &Pending> =
        match args.optional().map(|name| group.consumer(name)) {
            None => &mut group.pending_in(ids),
            Some(Some(consumer)) => &mut group.pending_of(consumer, ids),
            Some(None) => &mut std::iter::empty(),
        };
    let (mark, mut listed) = (reply.mark(), 0);
    for pending in candidates.filter(|pending| is_idle(pending, min_idle, now)).take(count) {
        reply.array(4);
        reply.bulk(&pending.id.text());
        reply.bulk(&pending.consumer);
        reply.int(now.saturating_sub(pending.delivered_at).max(0));
        reply.int(pending.deliveries as i64);
        listed += 1;
    }
    reply.prefix(mark, Reply::array, listed);
    Ok(())
}

fn reply_summary(reply: &mut Reply, group: &stream::Group) {
    reply.array(4);
    reply.count(group.pending().len());
    for end in [group.pending().first(), group.pending().last()] {
        reply.optional_bulk(end.map(|pending| pending.id.text()).as_deref());
    }
    if group.pending().is_empty() {
        return reply.null_array();
    }
    let busy = || group.consumers().iter().filter(|consumer| !consumer.pending().is_empty());
    reply.array(busy().count());
    for consumer in busy() {
        reply.bulks(&[consumer.name(), &Decimal::unsigned(consumer.pending().len() as u64)]);
    }
}

#[derive(Default)]
struct Claim {
    min_idle: i64,
    /// The delivery time to record, if it is not now.
    time: Option<i64>,
    retry_count: Option<u64>,
    force: bool,
    just_id: bool,
}

impl Claim {
    /// Claims one entry and adds it to the reply, or drops it if it is gone. False if it was not claimed.
    fn apply(&self, reply: &mut Reply, session: &mut Session, id: Id) -> bool {
        let Some(entry) = session.log.get(id) else {
            session.drop_pending(id);
            return false;
        };
        let deliveries = match session.group.get_pending(id) {
            Some(pending) if is_idle(pending, self.min_idle, session.now) => pending.deliveries,
            None if self.force => 1,
            _ => return false,
        };
        let at = self.time.filter(|time| (0..session.now).contains(time)).unwrap_or(session.now);
        let count = self.retry_count.unwrap_or(deliveries.wrapping_add(u64::from(!self.just_id)));
        session.claim(Delivery { id, at, count });
        if self.just_id {
            reply.bulk(&id.text());
        } else {
            reply_entry(reply, entry);
        }
        true
    }
}

/// An integer, whose error names the argument and the command.
fn named_int(args: &mut Args, name: &[u8], kind: &str) -> Result<i64> {
    args.int().map_err(|_| {
        let command = args.command().to_ascii_uppercase();
        Error::join(&[b"ERR Invalid ", name, kind.as_bytes(), b" argument for ", command.as_bytes()])
    })
}

fn xclaim(cx: &mut Engine, args: &mut Args) -> Result {
    let names @ Names { key, group, .. } =
        Names { key: args.bytes()?, group: args.bytes()?, consumer: args.bytes()? };
    let now = cx.now();
    let mut stream = open_group(&mut cx.keys, key, group)?.ok_or_else(|| no_key_or_group(key, group, ""))?;
    let mut claim = Claim { min_idle: named_int(args, b"min-idle-time", "")?.max(0), ..Claim::default() };
    let ids: Vec<_> = args.clone().rest().iter().map_while(|id| ids::parse(id).ok()).collect();
    args.take(ids.len())?;
    let mut last_id = Id::MIN;
    while let Some(word) = args.keyword() {
        let has_value = !args.is_empty();
        let mut value = || named_int(args, &word, " option");
        match &*word {
            b"FORCE" => claim.force = true,
            b"JUSTID" => claim.just_id = true,
            b"IDLE" if has_value => claim.time = Some(now.wrapping_sub(value()?)),
            b"TIME" if has_value => claim.time = Some(value()?),
            b"RETRYCOUNT" if has_value => claim.retry_count = u64::try_from(value()?).ok(),
            b"LASTID" if has_value => last_id = ids::parse(args.bytes()?)?,
            _ => {
                let option = error::quoted(word.original, usize::MAX);
                return Err(Error::join(&[b"ERR Unrecognized XCLAIM option '", option, b"'"]));
            }
        }
    }
    let reply = &mut cx.reply;
    session::run(&mut stream, names, &mut |session| {
        session.skip_to(last_id);
        let mark = reply.mark();
        let claimed = ids.iter().filter(|&&id| claim.apply(reply, session, id)).count();
        reply.prefix(mark, Reply::array, claimed);
        session.note_activity();
    });
    Ok(())
}

fn xautoclaim(cx: &mut Engine, args: &mut Args) -> Result {
    let names @ Names { key, group, .. } =
        Names { key: args.bytes()?, group: args.bytes()?, consumer: args.bytes()? };
    let stream = open_group(&mut cx.keys, key, group);
    let mut claim = Claim { min_idle: named_int(args, b"min-idle-time", "")?.max(0), ..Claim::default() };
    let (start, mut count) = (ids::parse_start(args.bytes()?)?, 100);
    while let Some(word) = args.keyword() {
        match &*word {
            b"COUNT" if !args.is_empty() => {
                count = clamp_count(args.int_or(1..=i64::MAX / 16, Error::new("ERR COUNT must be > 0"))?);
            }
            b"JUSTID" => claim.just_id = true,
            _ => return Err(error::SYNTAX),
        }
    }
    let mut stream = stream?.ok_or_else(|| no_key_or_group(key, group, ""))?;
    let (reply, mut outcome) = (&mut cx.reply, Ok(()));
    session::run(&mut stream, names, &mut |session| {
        let pending_from =
            |session: &Session, id: Id| Some(session.group.pending_in(id..=Id::MAX).next()?.id);
        let (mut cursor, mut attempts) =
            (pending_from(session, start), count.saturating_mul(ATTEMPTS_PER_ENTRY));
        // The cursor comes first in the reply, but is known last.
        let (mut entries, mut claimed) = (Reply::new(reply.protocol), 0);
        while let Some(id) = cursor.filter(|_| attempts > 0 && claimed + session.dropped().len() < count) {
            outcome = entries.check().and_then(|()| session.reserve());
            if outcome.is_err() {
                return;
            }
            claimed += usize::from(claim.apply(&mut entries, session, id));
            cursor = id.next().and_then(|next| pending_from(session, next));
            attempts -= 1;
        }
        session.note_activity();
        reply.array(3);
        reply.bulk(&cursor.unwrap_or(Id::MIN).text());
        reply.array(claimed);
        reply.raw(entries.as_bytes());
        outcome = entries.check();
        reply.array(session.dropped().len());
        session.dropped().iter().for_each(|id| reply.bulk(&id.text()));
    });
    outcome
}
