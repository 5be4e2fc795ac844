//! Removing keys, and asking after them.

use crate::commands::prelude::*;

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("del", -2, |cx, args| delete(cx, args, cx.keys.settings.lazy_user_del))
            .flags(WRITE)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RM | DELETE).range(-1, 1, 0)])
            .tips("request_policy:multi_shard response_policy:agg_sum")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Remove keys."),
        Command::new("unlink", -2, |cx, args| delete(cx, args, true))
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RM | DELETE).range(-1, 1, 0)])
            .tips("request_policy:multi_shard response_policy:agg_sum")
            .syntax("key:key [key:key ...]")
            .doc("4.0.0", "Remove keys, and free big values in the background."),
        Command::new("exists", -2, exists)
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO).range(-1, 1, 0)])
            .tips("request_policy:multi_shard response_policy:agg_sum")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Count how many of the keys exist."),
        Command::new("touch", -2, touch)
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO).range(-1, 1, 0)])
            .tips("request_policy:multi_shard response_policy:agg_sum")
            .syntax("key:key [key:key ...]")
            .doc("3.2.1", "Mark keys as just used, and count those that exist."),
        Command::new("type", 2, type_of)
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("1.0.0", "Name the type of a key's value."),
    ],
};

fn delete(cx: &mut Engine, args: &mut Args, lazily: bool) -> Result {
    cx.reply.count(args.rest().iter().filter(|key| cx.keys.delete(key, lazily)).count());
    Ok(())
}

fn exists(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(args.rest().iter().filter(|key| cx.keys.inspect(key).is_some()).count());
    Ok(())
}

fn touch(cx: &mut Engine, args: &mut Args) -> Result {
    // TOUCH is the one command that CLIENT NO-TOUCH does not hold back.
    let no_touch = std::mem::take(&mut cx.keys.no_touch);
    cx.reply.count(args.rest().iter().filter(|key| cx.keys.read(key).is_some()).count());
    cx.keys.no_touch = no_touch;
    Ok(())
}

fn type_of(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.simple(cx.keys.inspect(args.bytes()?).map_or("none", |entry| entry.kind().name()));
    Ok(())
}
