//! Adding entries, and trimming the oldest.

use super::delete::references_named;
use super::ids::{self, Wanted};
use crate::commands::prelude::*;
use crate::engine::command::Keyword;
use crate::keyspace::Edit;
use crate::types::stream::{Id, MAX_NODE_BYTES, References, Stream, Threshold, Trim, Trimmed, payload_len};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::new("xadd", -5, xadd)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .tips("nondeterministic_output")
            .syntax(
                "key:key [NOMKSTREAM] [KEEPREF | DELREF | ACKED] [<MAXLEN | MINID> ['=' | '~'] threshold \
                 [LIMIT count:int]] <'*' | id> field value [field value ...]",
            )
            .doc("5.0.0", "Append an entry to a stream, and trim the stream if asked."),
        Command::new("xtrim", -4, xtrim)
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .tips("nondeterministic_output")
            .syntax(
                "key:key <MAXLEN | MINID> ['=' | '~'] threshold [LIMIT count:int] [KEEPREF | DELREF | \
                 ACKED]",
            )
            .doc("5.0.0", "Remove the oldest entries, down to a length or up to an ID."),
        Command::new("xsetid", -3, xsetid)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key last-id [ENTRIESADDED entries-added:int] [MAXDELETEDID max-deleted-id]")
            .doc("5.0.0", "Set a stream's last ID and its counters."),
    ],
};

/// The options that XADD and XTRIM share.
#[derive(Default)]
struct TrimOptions {
    threshold: Option<Threshold>,
    references: Option<References>,
    approximate: bool,
    limit: Option<usize>,
}

impl TrimOptions {
    /// Takes the option that `word` starts. False if it starts none.
    fn accept(&mut self, word: &Keyword, args: &mut Args) -> Result<bool> {
        match &**word {
            b"MAXLEN" | b"MINID" if !args.is_empty() => {
                if self.threshold.is_some() {
                    return Err(Error::new(
                        "ERR syntax error, MAXLEN and MINID options at the same time are not compatible",
                    ));
                }
                self.approximate = args.len() > 1 && args.flag("~");
                if !self.approximate && args.len() > 1 {
                    args.flag("=");
                }
                self.threshold = Some(match &**word {
                    b"MINID" => Threshold::MinId(ids::parse(args.bytes()?)?),
                    _ => Threshold::MaxLen(not_negative(args, "ERR The MAXLEN argument must be >= 0.")?),
                });
            }
            b"LIMIT" if !args.is_empty() => {
                self.limit = Some(not_negative(args, "ERR The LIMIT argument must be >= 0.")?);
            }
            _ if self.references.is_some() => return Ok(false),
            word => {
                self.references = references_named(word);
                return Ok(self.references.is_some());
            }
        }
        Ok(true)
    }

    fn finish(self, cx: &Engine, is_required: bool) -> Result<Option<Trim>> {
        let refuse = |reason: &str| Err(Error::join(&[b"ERR syntax error, ", reason.as_bytes()]));
        if self.threshold.is_none() && self.limit.is_some_and(|limit| limit > 0) {
            return refuse("LIMIT cannot be used without specifying a trimming strategy");
        }
        if self.threshold.is_none() && is_required {
            return refuse("XTRIM must be called with a trimming strategy");
        }
        let limit = match (self.limit, self.approximate) {
            (Some(_), false) => return refuse("LIMIT cannot be used without the special ~ option"),
            (Some(0), true) | (None, false) => usize::MAX,
            (Some(limit), true) => limit,
            (None, true) => match cx.config.thresholds.stream_node_entries {
                0 => 10_000,
                entries => entries.min(10_000) * 100,
            },
        };
        let (references, approximate) = (self.references.unwrap_or_default(), self.approximate);
        Ok(self.threshold.map(|threshold| Trim { threshold, references, approximate, limit }))
    }
}

fn not_negative(args: &mut Args, error: &'static str) -> Result<usize> {
    let number = u64::try_from(args.int()?).map_err(|_| Error::new(error))?;
    Ok(usize::try_from(number).unwrap_or(usize::MAX))
}

/// Trims, and reports it if anything went. The effect names an ID, so it does not depend on where nodes end.
fn trim_stream(stream: &mut Edit<Stream>, key: &[u8], trim: &Trim, is_counted: bool) -> usize {
    let Trimmed { count, through } = stream.trim(trim);
    if count == 0 {
        return 0;
    }
    stream.changed_by("xtrim", if is_counted { count } else { 0 });
    if stream.keyspace().is_propagating() {
        let least = through.next().map(Id::text);
        let mut effect: Vec<&[u8]> = vec![b"XTRIM", key];
        effect.extend(least.as_deref().map_or([&b"MAXLEN"[..], b"0"], |least| [b"MINID", least]));
        match trim.references {
            References::Keep => {}
            References::Delete => effect.push(b"DELREF"),
            References::OnlyAcknowledged => effect.push(b"ACKED"),
        }
        stream.propagate(&effect);
    }
    count
}

fn xtrim(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, mut options) = (args.bytes()?, TrimOptions::default());
    while let Some(word) = args.keyword() {
        if !options.accept(&word, args)? {
            return Err(error::SYNTAX);
        }
    }
    let trim = options.finish(cx, true)?;
    let stream = cx.keys.edit::<Stream>(key)?;
    cx.reply
        .count(stream.zip(trim).map_or(0, |(mut stream, trim)| trim_stream(&mut stream, key, &trim, true)));
    Ok(())
}

fn xadd(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, mut options) = (args.bytes()?, TrimOptions::default());
    let (mut may_create, mut wanted) = (true, Wanted::Any);
    while let Some(word) = args.keyword() {
        if &*word == b"NOMKSTREAM" {
            may_create = false;
        } else if !options.accept(&word, args)? {
            wanted = ids::parse_wanted(word.original)?;
            break;
        }
    }
    let trim = options.finish(cx, false)?;
    let fields = args.pairs()?;
    if fields.is_empty() {
        return Err(Error::arity("xadd"));
    }
    if wanted == Wanted::Exactly(Id::MIN) {
        return Err(Error::new("ERR The ID specified in XADD must be greater than 0-0"));
    }
    if !may_create && cx.keys.peek(key).is_none() {
        cx.reply.null();
        return Ok(());
    }
    let mut stream = cx.keys.edit_or_create::<Stream>(key)?;
    let id = next_id(&stream, wanted)?;
    if payload_len(fields) > MAX_NODE_BYTES {
        return Err(Error::new("ERR Elements are too large to be stored"));
    }
    stream.log.append(id, fields, &cx.config.thresholds);
    stream.changed_by("xadd", 1);
    let id = id.text();
    if stream.keyspace().is_propagating() {
        stream.propagate(&[&[b"XADD", key, &id], fields.as_flattened()].concat());
    }
    if let Some(trim) = trim {
        trim_stream(&mut stream, key, &trim, false);
    }
    cx.reply.bulk(&id);
    Ok(())
}

fn next_id(stream: &Edit<Stream>, wanted: Wanted) -> Result<Id> {
    let exhausted = "ERR The stream has exhausted the last possible ID, unable to add more items";
    let least = stream.log.last_id.next().ok_or(Error::new(exhausted))?;
    let id = match wanted {
        Wanted::Any => least.max(Id { ms: stream.keyspace().clock.now() as u64, seq: 0 }),
        Wanted::InMillisecond(ms) if ms == least.ms => least,
        Wanted::InMillisecond(ms) => Id { ms, seq: 0 },
        Wanted::Exactly(id) => id,
    };
    if id < least {
        return Err(Error::new(
            "ERR The ID specified in XADD is equal or smaller than the target stream top item",
        ));
    }
    Ok(id)
}

fn xsetid(cx: &mut Engine, args: &mut Args) -> Result {
    let too_small = |what: &str, than: &str| {
        Err(Error::join(&[
            b"ERR The ",
            what.as_bytes(),
            b" specified in XSETID is smaller than ",
            than.as_bytes(),
        ]))
    };
    let (key, id) = (args.bytes()?, ids::parse(args.bytes()?)?);
    let (mut entries_added, mut max_deleted_id) = (None, Id::MIN);
    while let Some(word) = args.keyword() {
        match &*word {
            b"ENTRIESADDED" => {
                let negative = Error::new("ERR entries_added must be positive");
                entries_added = Some(u64::try_from(args.int()?).map_err(|_| negative)?);
            }
            b"MAXDELETEDID" => {
                max_deleted_id = ids::parse(args.bytes()?)?;
                if id < max_deleted_id {
                    return too_small("ID", "the provided max_deleted_entry_id");
                }
            }
            _ => return Err(error::SYNTAX),
        }
    }
    let mut stream = cx.keys.edit::<Stream>(key)?.ok_or(error::NO_SUCH_KEY)?;
    let log = &mut *stream.log;
    if id < log.max_deleted_id {
        return too_small("ID", "current max_deleted_entry_id");
    }
    if log.last().is_some_and(|top| id < top.id) {
        return too_small("ID", "the target stream top item");
    }
    if entries_added.is_some_and(|added| added < log.len() as u64) {
        return too_small("entries_added", "the target stream length");
    }
    log.last_id = id;
    log.entries_added = entries_added.unwrap_or(log.entries_added);
    if max_deleted_id != Id::MIN {
        log.max_deleted_id = max_deleted_id;
    }
    stream.report(Some("xsetid"), false);
    cx.reply.ok();
    Ok(())
}
