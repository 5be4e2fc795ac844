//! CONFIG.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::resp::Reply;
use crate::text::glob;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::container("config").doc("2.0.0", "Read and change the engine's options."),
        Command::new("config|get", -3, get)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("parameter [parameter ...]")
            .doc("2.0.0", "Read the options whose names match."),
        Command::new("config|set", -4, set)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .syntax("parameter value [parameter value ...]")
            .doc("2.0.0", "Change options: all of them, or none."),
        Command::new("config|resetstat", 2, resetstat)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .doc("2.0.0", "Set INFO's counters back to zero."),
        Command::new("config|rewrite", 2, rewrite)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .doc("2.8.0", "Always an error, as there is no configuration file."),
        Command::new("config|help", 2, help).flags(LOADING | STALE).doc("5.0.0", "List the subcommands."),
    ],
};

fn get(cx: &mut Engine, args: &mut Args) -> Result {
    let patterns = args.rest();
    let (mark, mut count) = (cx.reply.mark(), 0);
    for (name, value) in cx.config.all() {
        let Some(pattern) =
            patterns.iter().find(|pattern| glob::matches_ignoring_case(pattern, name.as_bytes()))
        else {
            continue;
        };
        // An option asked for by name comes back spelled as it was asked for.
        cx.reply.bulk(if pattern.eq_ignore_ascii_case(name.as_bytes()) { pattern } else { name.as_bytes() });
        cx.reply.bulk(value);
        count += 1;
    }
    cx.reply.prefix(mark, Reply::map, count);
    Ok(())
}

fn set(cx: &mut Engine, args: &mut Args) -> Result {
    cx.config.set(args.pairs().map_err(|_| error::SYNTAX)?)?;
    cx.apply_config();
    cx.reply.ok();
    Ok(())
}

fn resetstat(cx: &mut Engine, _: &mut Args) -> Result {
    cx.stats = Default::default();
    cx.keys.stats = Default::default();
    cx.keys.lazy_free.freed = 0;
    cx.registry.reset_stats();
    cx.reply.ok();
    Ok(())
}

fn rewrite(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new("ERR The server is running without a config file"))
}
