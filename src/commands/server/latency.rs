//! LATENCY. The one event is `command`: a command that took at least `latency-monitor-threshold`.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::engine::command::CommandId;
use crate::resp::Reply;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::container("latency").doc("2.8.13", "Look at how long commands take."),
        Command::new("latency|latest", 2, latest)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_nodes response_policy:special")
            .doc("2.8.13", "Read the newest and the longest spike of each event."),
        Command::new("latency|history", 3, history)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_nodes response_policy:special")
            .syntax("event")
            .doc("2.8.13", "Read an event's spikes, oldest first."),
        Command::new("latency|graph", 3, graph)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_nodes response_policy:special")
            .syntax("event")
            .doc("2.8.13", "Draw an event's spikes as text."),
        Command::new("latency|doctor", 2, doctor)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_nodes response_policy:special")
            .doc("2.8.13", "Describe the spikes in words."),
        Command::new("latency|reset", -2, reset)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:agg_sum")
            .syntax("[event [event ...]]")
            .doc("2.8.13", "Forget the spikes of some events, or of all."),
        Command::new("latency|histogram", -2, histogram)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output request_policy:all_nodes response_policy:special")
            .syntax("[command [command ...]]")
            .doc("7.0.0", "Count each command's calls by how long they took."),
        Command::new("latency|help", 2, help).flags(LOADING | STALE).doc("2.8.13", "List the subcommands."),
    ],
};

const EVENT: &[u8] = b"command";
const GRAPH_WIDTH: i64 = 40;

fn latest(cx: &mut Engine, _: &mut Args) -> Result {
    let newest = cx.latency.spikes.back();
    cx.reply.array(newest.iter().len());
    if let Some(spike) = newest {
        cx.reply.array(4);
        cx.reply.bulk(EVENT);
        for number in [spike.unix_seconds, spike.millis, cx.latency.longest_millis] {
            cx.reply.int(number);
        }
    }
    Ok(())
}

fn history(cx: &mut Engine, args: &mut Args) -> Result {
    let spikes = cx.latency.spikes.iter().take(if args.bytes()? == EVENT { usize::MAX } else { 0 });
    cx.reply.array(spikes.len());
    for spike in spikes {
        cx.reply.array(2);
        cx.reply.int(spike.unix_seconds);
        cx.reply.int(spike.millis);
    }
    Ok(())
}

fn graph(cx: &mut Engine, args: &mut Args) -> Result {
    let event = args.bytes()?;
    if event != EVENT || cx.latency.spikes.is_empty() {
        return Err(Error::join(&[
            b"ERR No samples available for event '",
            error::quoted(event, usize::MAX),
            b"'",
        ]));
    }
    let longest = cx.latency.longest_millis;
    let mut text = format!("command - all time high {longest} ms\n");
    for spike in &cx.latency.spikes {
        let bar = "#".repeat((spike.millis * GRAPH_WIDTH / longest).max(1) as usize);
        text += &format!("{bar} {} ms, {} s ago\n", spike.millis, cx.now() / 1000 - spike.unix_seconds);
    }
    cx.reply.verbatim(text.as_bytes());
    Ok(())
}

fn doctor(cx: &mut Engine, _: &mut Args) -> Result {
    let text = match (cx.latency.spikes.len(), cx.config.latency_threshold_millis) {
        (0, 0) => {
            "Latency monitoring is off. CONFIG SET latency-monitor-threshold <ms> turns it on.\n".into()
        }
        (0, threshold) => format!("No command has taken {threshold} ms or more.\n"),
        (spikes, _) => {
            format!(
                "{spikes} spikes, the longest of {} ms. SLOWLOG GET names the commands.\n",
                cx.latency.longest_millis
            )
        }
    };
    cx.reply.verbatim(text.as_bytes());
    Ok(())
}

fn reset(cx: &mut Engine, args: &mut Args) -> Result {
    let resets = !cx.latency.spikes.is_empty() && (args.is_empty() || args.rest().contains(&EVENT));
    if resets {
        cx.latency = Default::default();
    }
    cx.reply.flag(resets);
    Ok(())
}

fn histogram(cx: &mut Engine, args: &mut Args) -> Result {
    let mut ids: Vec<CommandId> = Vec::new();
    if args.is_empty() {
        ids.extend(cx.registry.iter().map(|(id, _)| id));
    }
    for id in args.rest().iter().filter_map(|name| cx.registry.named(name)) {
        ids.push(id);
        ids.extend(cx.registry.subcommands(cx.registry[id].command.name).map(|(id, _)| id));
    }
    let (mark, mut shown) = (cx.reply.mark(), 0);
    for id in ids {
        let buckets = cx.histogram(id);
        let Some(&(_, calls)) = buckets.last() else { continue };
        cx.reply.text(cx.registry[id].command.name);
        cx.reply.map(2);
        cx.reply.text("calls");
        cx.reply.int(calls as i64);
        cx.reply.text("histogram_usec");
        cx.reply.map(buckets.len());
        for (micros, count) in buckets {
            cx.reply.int(micros as i64);
            cx.reply.int(count as i64);
        }
        shown += 1;
    }
    cx.reply.prefix(mark, Reply::map, shown);
    Ok(())
}
