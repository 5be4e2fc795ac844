//! Describing streams, groups and consumers.

use super::range::{clamp_count, reply_entries, reply_entry};
use super::session::no_group;
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::resp::Reply;
use crate::types::stream::{self, Id, Log, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::container("xinfo").doc("5.0.0", "Describe streams, groups and consumers."),
        Command::new("xinfo|stream", -3, describe_stream)
            .flags(READONLY)
            .keys(&[KeySpec::at(2, RO | ACCESS)])
            .syntax("key:key [FULL [COUNT count:int]]")
            .doc("5.0.0", "Describe a stream; with FULL, also its entries, groups and consumers."),
        Command::new("xinfo|groups", 3, list_groups)
            .flags(READONLY)
            .keys(&[KeySpec::at(2, RO | ACCESS)])
            .syntax("key:key")
            .doc("5.0.0", "List a stream's groups, with how far each has read."),
        Command::new("xinfo|consumers", 4, list_consumers)
            .flags(READONLY)
            .keys(&[KeySpec::at(2, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key group")
            .doc("5.0.0", "List a group's consumers, with how long each has been idle."),
        Command::new("xinfo|help", 2, help)
            .flags(LOADING | STALE)
            .doc("5.0.0", "List the subcommands of XINFO."),
    ],
};

/// How many items of each list FULL gives by default.
const FULL_COUNT: usize = 10;

/// Writes a field's name, ready for its value.
fn field<'a>(reply: &'a mut Reply, name: &str) -> &'a mut Reply {
    reply.text(name);
    reply
}

fn describe_stream(cx: &mut Engine, args: &mut Args) -> Result {
    let Stream { log, groups } = cx.keys.get(args.bytes()?)?.ok_or(error::NO_SUCH_KEY)?;
    let (reply, is_full) = (&mut cx.reply, args.flag("FULL"));
    let most = if is_full && args.len() == 2 && args.flag("COUNT") {
        match args.int()? {
            ..0 => FULL_COUNT,
            0 => usize::MAX,
            count => clamp_count(count),
        }
    } else {
        args.finish().map(|()| FULL_COUNT).map_err(|_| args.subcommand_syntax_error())?
    };
    reply.map(if is_full { 9 } else { 10 });
    field(reply, "length").count(log.len());
    field(reply, "radix-tree-keys").count(log.nodes().len());
    field(reply, "radix-tree-nodes").count(log.radix_nodes());
    field(reply, "last-generated-id").bulk(&log.last_id.text());
    field(reply, "max-deleted-entry-id").bulk(&log.max_deleted_id.text());
    field(reply, "entries-added").int(log.entries_added as i64);
    field(reply, "recorded-first-entry-id").bulk(&log.first_id().text());
    if is_full {
        reply_entries(field(reply, "entries"), log.range(Id::MIN..=Id::MAX, false), most);
        field(reply, "groups").array(groups.all().len());
        groups.all().iter().for_each(|group| describe_group_fully(reply, log, group, most));
        return Ok(());
    }
    field(reply, "groups").count(groups.all().len());
    for (name, entry) in [("first-entry", log.first()), ("last-entry", log.last())] {
        match entry {
            Some(entry) => reply_entry(field(reply, name), entry),
            None => field(reply, name).null(),
        }
    }
    Ok(())
}

fn describe_progress(reply: &mut Reply, log: &Log, group: &stream::Group) {
    field(reply, "last-delivered-id").bulk(&group.last_id.text());
    for (name, count) in
        [("entries-read", group.entries_read.map(|read| read as i64)), ("lag", group.lag(log))]
    {
        match count {
            Some(count) => field(reply, name).int(count),
            None => field(reply, name).null(),
        }
    }
}

fn describe_group_fully(reply: &mut Reply, log: &Log, group: &stream::Group, most: usize) {
    reply.map(7);
    field(reply, "name").bulk(group.name());
    describe_progress(reply, log, group);
    field(reply, "pel-count").count(group.pending().len());
    field(reply, "pending").array(group.pending().len().min(most));
    for pending in group.pending().iter().take(most) {
        reply.array(4);
        reply.bulk(&pending.id.text());
        reply.bulk(&pending.consumer);
        reply.int(pending.delivered_at);
        reply.int(pending.deliveries as i64);
    }
    field(reply, "consumers").array(group.consumers().len());
    for consumer in group.consumers().iter() {
        reply.map(5);
        field(reply, "name").bulk(consumer.name());
        field(reply, "seen-time").int(consumer.seen_at);
        field(reply, "active-time").int(consumer.active_at.unwrap_or(-1));
        field(reply, "pel-count").count(consumer.pending().len());
        field(reply, "pending").array(consumer.pending().len().min(most));
        for pending in group.pending_of(consumer, Id::MIN..=Id::MAX).take(most) {
            reply.array(3);
            reply.bulk(&pending.id.text());
            reply.int(pending.delivered_at);
            reply.int(pending.deliveries as i64);
        }
    }
}

fn list_groups(cx: &mut Engine, args: &mut Args) -> Result {
    let Stream { log, groups } = cx.keys.get(args.bytes()?)?.ok_or(error::NO_SUCH_KEY)?;
    let reply = &mut cx.reply;
    reply.array(groups.all().len());
    for group in groups.all().iter() {
        reply.map(6);
        field(reply, "name").bulk(group.name());
        field(reply, "consumers").count(group.consumers().len());
        field(reply, "pending").count(group.pending().len());
        describe_progress(reply, log, group);
    }
    Ok(())
}

fn list_consumers(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, now) = (args.bytes()?, args.bytes()?, cx.now());
    let stream = cx.keys.get::<Stream>(key)?.ok_or(error::NO_SUCH_KEY)?;
    let consumers = stream.groups.get(name).ok_or_else(|| no_group(key, name))?.consumers();
    let reply = &mut cx.reply;
    reply.array(consumers.len());
    for consumer in consumers.iter() {
        reply.map(4);
        field(reply, "name").bulk(consumer.name());
        field(reply, "pending").count(consumer.pending().len());
        field(reply, "idle").int(now.saturating_sub(consumer.seen_at).max(0));
        field(reply, "inactive").int(consumer.active_at.map_or(-1, |at| now.saturating_sub(at)));
    }
    Ok(())
}
