//! Publish and subscribe.

use super::prelude::*;
use super::shared::help::help;
use crate::engine::Mode;
use crate::engine::pubsub::Topic::{self, Channel, Pattern, Shard};
use crate::resp::Reply;
use crate::text::glob;

pub const FAMILIES: &[Family] = &[Family {
    group: Group::PubSub,
    commands: &[
        Command::new("subscribe", -2, |cx, args| subscribe(cx, args, Channel))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .syntax("channel [channel ...]")
            .doc("2.0.0", "Listen for messages on these channels."),
        Command::new("psubscribe", -2, |cx, args| subscribe(cx, args, Pattern))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .syntax("pattern:pattern [pattern:pattern ...]")
            .doc("2.0.0", "Listen on every channel that matches one of these patterns."),
        Command::new("ssubscribe", -2, |cx, args| subscribe(cx, args, Shard))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .keys(&[KeySpec::at(1, NOT_KEY).range(-1, 1, 0)])
            .syntax("shardchannel [shardchannel ...]")
            .doc("7.0.0", "Listen for messages on these shard channels."),
        Command::new("unsubscribe", -1, |cx, args| unsubscribe(cx, args, Channel))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .syntax("[channel [channel ...]]")
            .doc("2.0.0", "Stop listening on these channels, or on all."),
        Command::new("punsubscribe", -1, |cx, args| unsubscribe(cx, args, Pattern))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .syntax("[pattern:pattern [pattern:pattern ...]]")
            .doc("2.0.0", "Stop listening for these patterns, or for all."),
        Command::new("sunsubscribe", -1, |cx, args| unsubscribe(cx, args, Shard))
            .flags(PUBSUB | NO_SCRIPT | LOADING | STALE | WHILE_SUBSCRIBED)
            .keys(&[KeySpec::at(1, NOT_KEY).range(-1, 1, 0)])
            .syntax("[shardchannel [shardchannel ...]]")
            .doc("7.0.0", "Stop listening on these shard channels, or on all."),
        Command::new("publish", 3, |cx, args| publish(cx, args, Channel))
            .flags(PUBSUB | LOADING | STALE | FAST | MAY_REPLICATE)
            .syntax("channel message")
            .doc("2.0.0", "Send a message to a channel's listeners, and count them."),
        Command::new("spublish", 3, |cx, args| publish(cx, args, Shard))
            .flags(PUBSUB | LOADING | STALE | FAST | MAY_REPLICATE)
            .keys(&[KeySpec::at(1, NOT_KEY)])
            .syntax("shardchannel message")
            .doc("7.0.0", "Send a message to a shard channel's listeners, and count them."),
        Command::container("pubsub").doc("2.8.0", "See who is listening."),
        Command::new("pubsub|channels", -2, |cx, args| channels(cx, args, Channel))
            .flags(PUBSUB | LOADING | STALE)
            .syntax("[pattern:pattern]")
            .doc("2.8.0", "List the channels that have subscribers."),
        Command::new("pubsub|shardchannels", -2, |cx, args| channels(cx, args, Shard))
            .flags(PUBSUB | LOADING | STALE)
            .syntax("[pattern:pattern]")
            .doc("7.0.0", "List the shard channels that have subscribers."),
        Command::new("pubsub|numsub", -2, |cx, args| numsub(cx, args, Channel))
            .flags(PUBSUB | LOADING | STALE)
            .syntax("[channel [channel ...]]")
            .doc("2.8.0", "Count the subscribers of each of these channels."),
        Command::new("pubsub|shardnumsub", -2, |cx, args| numsub(cx, args, Shard))
            .flags(PUBSUB | LOADING | STALE)
            .syntax("[shardchannel [shardchannel ...]]")
            .doc("7.0.0", "Count the subscribers of each of these shard channels."),
        Command::new("pubsub|numpat", 2, numpat)
            .flags(PUBSUB | LOADING | STALE)
            .doc("2.8.0", "Count the distinct patterns that have subscribers."),
        Command::new("pubsub|help", 2, help).flags(LOADING | STALE).doc("6.2.0", "List the subcommands."),
    ],
}];

fn subscribe(cx: &mut Engine, args: &mut Args, topic: Topic) -> Result {
    if topic == Shard && cx.mode == Mode::Atomic {
        return Err(Error::new("ERR SSUBSCRIBE isn't allowed for a DENY BLOCKING client"));
    }
    let names = args.rest();
    if topic == Pattern {
        names.iter().try_for_each(|pattern| glob::check(pattern))?;
    }
    for name in names {
        cx.subscribe(topic, name);
    }
    Ok(())
}

fn unsubscribe(cx: &mut Engine, args: &mut Args, topic: Topic) -> Result {
    let names = if args.is_empty() {
        let held = cx.clients.current().subscriptions.names(topic);
        crate::memory::borrow(held.map(|name| name.len() as u64 + 40).sum())?;
        cx.clients.current().subscriptions.names(topic).collect()
    } else {
        args.rest().to_vec()
    };
    let names = crate::engine::command::OwnedArgv::new(&names).0;
    if names.is_empty() {
        cx.unsubscribe(topic, None);
    }
    for name in names {
        cx.unsubscribe(topic, Some(&name));
    }
    Ok(())
}

fn publish(cx: &mut Engine, args: &mut Args, topic: Topic) -> Result {
    let copies = cx.publish(topic, args.bytes()?, args.bytes()?)?;
    cx.reply.count(copies);
    Ok(())
}

fn channels(cx: &mut Engine, args: &mut Args, topic: Topic) -> Result {
    let pattern = args.optional();
    args.finish().map_err(|_| args.subcommand_syntax_error())?;
    pattern.map(glob::check).transpose()?;
    let (mark, mut count) = (cx.reply.mark(), 0);
    for (name, _) in cx.subscribers.of(topic).iter() {
        if pattern.is_none_or(|pattern| glob::matches(pattern, name)) {
            cx.reply.bulk(name);
            count += 1;
        }
    }
    cx.reply.prefix(mark, Reply::array, count);
    Ok(())
}

fn numsub(cx: &mut Engine, args: &mut Args, topic: Topic) -> Result {
    cx.reply.array(args.len() * 2);
    for name in args.rest() {
        cx.reply.bulk(name);
        cx.reply.count(cx.subscribers.of(topic).clients(name).len());
    }
    Ok(())
}

fn numpat(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.count(cx.subscribers.of(Pattern).len());
    Ok(())
}
