//! Finding keys without knowing their names.

use crate::commands::prelude::*;
use crate::commands::shared::scan::{self, Scan};
use crate::resp::Reply;
use crate::text::glob;
use crate::types::table::Keyed;

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("keys", 2, keys)
            .flags(READONLY)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .tips("request_policy:all_shards nondeterministic_output_order")
            .syntax("pattern:pattern")
            .doc("1.0.0", "List all keys that match a pattern."),
        Command::new("scan", -2, scan)
            .flags(READONLY)
            .acl(category::KEYSPACE)
            .tips("nondeterministic_output request_policy:special response_policy:special")
            .syntax("cursor:int [MATCH pattern:pattern] [COUNT count:int] [TYPE type]")
            .doc("2.8.0", "List the keys, a few with each call."),
        Command::new("randomkey", 1, randomkey)
            .flags(READONLY)
            .acl(category::KEYSPACE)
            .tips("request_policy:all_shards response_policy:special nondeterministic_output")
            .doc("1.0.0", "Name a key picked at random."),
    ],
};

fn keys(cx: &mut Engine, args: &mut Args) -> Result {
    let pattern = args.bytes()?;
    glob::check(pattern)?;
    let (mark, mut found) = (cx.reply.mark(), 0);
    for entry in cx.keys.db().entries().iter() {
        if glob::selects(pattern, entry.key()) && !cx.keys.has_expired(entry) {
            cx.reply.bulk(entry.key());
            found += 1;
        }
    }
    cx.reply.prefix(mark, Reply::array, found);
    Ok(())
}

fn scan(cx: &mut Engine, args: &mut Args) -> Result {
    let (cursor, options) = (scan::cursor(args)?, Scan::parse(args)?);
    let slots = cx.keys.db().entries().scan(cursor, options.count);
    let (mark, mut found) = (scan::begin_reply(&mut cx.reply, slots.start), 0);
    // From the top down, so that removing an expired key disturbs no slot that is still to come.
    for slot in slots.rev() {
        let Some(entry) = cx.keys.live_entry(slot) else { continue };
        let has_type = |name: &[u8]| name.eq_ignore_ascii_case(entry.kind().name().as_bytes());
        if options.type_name.is_none_or(has_type) && options.selects(entry.key()) {
            cx.reply.bulk(entry.key());
            found += 1;
        }
    }
    cx.reply.prefix(mark, Reply::array, found);
    Ok(())
}

fn randomkey(cx: &mut Engine, _: &mut Args) -> Result {
    while let len @ 1.. = cx.keys.db().entries().len() {
        if let Some(entry) = cx.keys.live_entry(cx.rng.below(len)) {
            cx.reply.bulk(entry.key());
            return Ok(());
        }
        // During a pause expired keys stay, so picking again might never end.
        if cx.keys.keeps_expired {
            let live = cx.keys.db().entries().iter().find(|entry| !cx.keys.has_expired(entry));
            cx.reply.optional_bulk(live.map(Keyed::key));
            return Ok(());
        }
    }
    cx.reply.null();
    Ok(())
}
