//! MEMORY. Sizes are Redlet's real allocations, so they differ from Redis's.

use super::info::ratio;
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::memory;
use crate::resp::Reply;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::container("memory").doc("4.0.0", "Look at how memory is used."),
        Command::new("memory|usage", -3, usage)
            .flags(READONLY)
            .keys(&[KeySpec::at(2, RO)])
            .syntax("key:key [SAMPLES count:int]")
            .doc("4.0.0", "Estimate the bytes that a key and its value take."),
        Command::new("memory|stats", 2, stats)
            .tips("nondeterministic_output request_policy:all_shards response_policy:special")
            .doc("4.0.0", "Break down the memory in use."),
        Command::new("memory|doctor", 2, doctor)
            .tips("nondeterministic_output request_policy:all_shards response_policy:special")
            .doc("4.0.0", "Describe the memory in use, in words."),
        Command::new("memory|malloc-stats", 2, malloc_stats)
            .tips("nondeterministic_output request_policy:all_shards response_policy:special")
            .doc("4.0.0", "Report the allocator's counters."),
        Command::new("memory|purge", 2, purge)
            .tips("request_policy:all_shards response_policy:all_succeeded")
            .doc("4.0.0", "Finish freeing everything that lazy free holds."),
        Command::new("memory|help", 2, help).flags(LOADING | STALE).doc("4.0.0", "List the subcommands."),
    ],
};

/// A key's share of the table: its pointer, and its place in the index.
const TABLE_BYTES_PER_KEY: usize = 12;

fn usage(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let mut samples = 5;
    while args.flag("SAMPLES") {
        let count = args.int()?;
        samples = if count < 0 { return Err(error::SYNTAX) } else { usize::try_from(count).unwrap_or(0) };
    }
    args.finish()?;
    match cx.keys.peek(key) {
        Some(entry) => cx.reply.count(entry.heap_bytes(samples) + TABLE_BYTES_PER_KEY),
        None => cx.reply.null(),
    }
    Ok(())
}

/// What the engine and its tables take, as opposed to the data.
pub fn overhead(cx: &Engine) -> usize {
    let tables = cx.keys.databases().iter().map(|db| db.overhead()).map(|(keys, deadlines)| keys + deadlines);
    cx.startup_memory + tables.sum::<usize>()
}

fn stats(cx: &mut Engine, _: &mut Args) -> Result {
    let (used, peak, overhead) = (memory::used(), memory::peak(), overhead(cx));
    let (grown, dataset) = (used.saturating_sub(cx.startup_memory), used.saturating_sub(overhead));
    let keys: usize = cx.keys.databases().iter().map(|db| db.entries().len()).sum();
    let sizes = [
        ("peak.allocated", peak),
        ("total.allocated", used),
        ("startup.allocated", cx.startup_memory),
        ("overhead.total", overhead),
        ("keys.count", keys),
        ("keys.bytes-per-key", grown.checked_div(keys).unwrap_or(0)),
        ("dataset.bytes", dataset),
    ];
    let ratios = [
        ("dataset.percentage", 100.0 * dataset as f64 / grown.max(1) as f64),
        ("peak.percentage", 100.0 * used as f64 / peak as f64),
        ("fragmentation", memory::resident() as f64 / used as f64),
    ];
    let databases = cx.keys.databases().iter().enumerate().filter(|(_, db)| !db.entries().is_empty());
    cx.reply.map(sizes.len() + databases.clone().count() + ratios.len());
    named_sizes(&mut cx.reply, &sizes);
    for (number, db) in databases {
        let (main, expires) = db.overhead();
        cx.reply.text(&format!("db.{number}"));
        cx.reply.map(2);
        named_sizes(
            &mut cx.reply,
            &[("overhead.hashtable.main", main), ("overhead.hashtable.expires", expires)],
        );
    }
    for (name, value) in ratios {
        cx.reply.text(name);
        cx.reply.double(value);
    }
    Ok(())
}

fn named_sizes(reply: &mut Reply, sizes: &[(&str, usize)]) {
    for &(name, size) in sizes {
        reply.text(name);
        reply.count(size);
    }
}

fn doctor(cx: &mut Engine, _: &mut Args) -> Result {
    let [used, resident] = [memory::used() as u64, memory::resident()].map(|bytes| ratio(bytes, 1 << 20));
    let text = format!(
        "The engine uses {used} MB of the {resident} MB that it holds, and {} values wait to be freed.\n\
         WebAssembly memory never shrinks: freed space is reused, and is returned when the engine is dropped.\n",
        cx.keys.lazy_free.pending
    );
    cx.reply.verbatim(text.as_bytes());
    Ok(())
}

fn malloc_stats(cx: &mut Engine, _: &mut Args) -> Result {
    let text =
        format!("allocated:{}\npeak:{}\nresident:{}\n", memory::used(), memory::peak(), memory::resident());
    cx.reply.verbatim(text.as_bytes());
    Ok(())
}

fn purge(cx: &mut Engine, _: &mut Args) -> Result {
    while cx.keys.lazy_free.free_some(1 << 20) > 0 {}
    cx.keys.schedule_changed = true;
    cx.reply.ok();
    Ok(())
}
