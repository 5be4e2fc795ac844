//! SLOWLOG.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::container("slowlog").doc("2.2.12", "Look at the commands that took longest."),
        Command::new("slowlog|get", -2, get)
            .flags(ADMIN | LOADING | STALE)
            .tips("request_policy:all_nodes nondeterministic_output")
            .syntax("[count:int]")
            .doc("2.2.12", "Read the newest entries: ten by default, all for -1."),
        Command::new("slowlog|len", 2, len)
            .flags(ADMIN | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:agg_sum nondeterministic_output")
            .doc("2.2.12", "Count the entries."),
        Command::new("slowlog|reset", 2, reset)
            .flags(ADMIN | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .doc("2.2.12", "Remove all entries."),
        Command::new("slowlog|help", 2, help).flags(LOADING | STALE).doc("6.2.0", "List the subcommands."),
    ],
};

fn get(cx: &mut Engine, args: &mut Args) -> Result {
    let count = match args.len() {
        0 => 10,
        1 => args.count_or(-1, Error::new("ERR count should be greater than or equal to -1"))?,
        _ => return Err(args.subcommand_syntax_error()),
    };
    let calls = cx.slowlog.calls.iter().take(count);
    cx.reply.array(calls.len());
    for call in calls {
        cx.reply.array(6);
        cx.reply.int(call.id);
        cx.reply.int(call.unix_seconds);
        cx.reply.int(call.micros);
        cx.reply.bulks(&call.argv.borrow());
        cx.reply.text(&call.address);
        cx.reply.bulk(&call.client_name);
    }
    Ok(())
}

fn len(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.count(cx.slowlog.calls.len());
    Ok(())
}

fn reset(cx: &mut Engine, _: &mut Args) -> Result {
    cx.slowlog.calls = Default::default();
    cx.reply.ok();
    Ok(())
}
