//! Whole databases.

use crate::commands::prelude::*;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::new("dbsize", 1, dbsize)
            .flags(READONLY | FAST)
            .acl(category::KEYSPACE)
            .tips("request_policy:all_shards response_policy:agg_sum")
            .doc("1.0.0", "Count the keys in the selected database."),
        Command::new("flushdb", -1, |cx, args| flush(cx, args, Some(cx.keys.selected())))
            .flags(WRITE)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .tips("request_policy:all_shards response_policy:all_succeeded")
            .syntax("[ASYNC | SYNC]")
            .doc("1.0.0", "Remove every key of the selected database."),
        Command::new("flushall", -1, |cx, args| flush(cx, args, None))
            .flags(WRITE)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .tips("request_policy:all_shards response_policy:all_succeeded")
            .syntax("[ASYNC | SYNC]")
            .doc("1.0.0", "Remove every key of every database."),
        Command::new("swapdb", 3, swapdb)
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .syntax("index1:int index2:int")
            .doc("4.0.0", "Exchange the contents of two databases."),
    ],
};

fn dbsize(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.count(cx.keys.db().entries().len());
    Ok(())
}

fn flush(cx: &mut Engine, args: &mut Args, db: Option<usize>) -> Result {
    let lazily = args.flag("ASYNC") || (!args.flag("SYNC") && cx.keys.settings.lazy_user_flush);
    args.finish()?;
    cx.keys.flush(db, lazily);
    cx.keys.propagate(args.argv());
    cx.reply.ok();
    Ok(())
}

fn swapdb(cx: &mut Engine, args: &mut Args) -> Result {
    let int32 = i32::MIN.into()..=i32::MAX.into();
    let first = args.int_or(int32.clone(), Error::new("ERR invalid first DB index"))?;
    let second = args.int_or(int32, Error::new("ERR invalid second DB index"))?;
    cx.keys.swap(cx.keys.database_index(first)?, cx.keys.database_index(second)?);
    cx.reply.ok();
    Ok(())
}
