//! The fields of INFO. Those that describe machinery which Redlet lacks are left out, unless clients read them.

use super::info::{Report, ratio};
use crate::engine::pubsub::Topic;
use crate::engine::storage::Occasion;
use crate::engine::{Client, Engine, Modes, REDIS_VERSION};
use crate::memory;

fn option(cx: &Engine, name: &str) -> String {
    String::from_utf8_lossy(cx.config.text(name)).into_owned()
}

pub fn server(cx: &Engine, report: &mut Report) {
    let uptime = (cx.now() - cx.started_at).max(0) / 1000;
    report.fields(&[
        ("redis_version", &REDIS_VERSION),
        ("redlet_version", &env!("CARGO_PKG_VERSION")),
        ("redis_git_sha1", &"00000000"),
        ("redis_git_dirty", &0),
        ("redis_mode", &"standalone"),
        ("os", &"WebAssembly"),
        // Tools read this to learn the range of integers and offsets, which is that of a 64-bit Redis.
        ("arch_bits", &64),
        ("process_id", &0),
        ("run_id", &cx.run_id),
        ("tcp_port", &option(cx, "port")),
        ("server_time_usec", &(cx.now() * 1000)),
        ("uptime_in_seconds", &uptime),
        ("uptime_in_days", &(uptime / 86_400)),
        ("hz", &option(cx, "hz")),
        ("configured_hz", &option(cx, "hz")),
        ("lru_clock", &(cx.now() / 1000 % (1 << 24))),
        ("config_file", &""),
        ("io_threads_active", &0),
    ]);
}

pub fn clients(cx: &Engine, report: &mut Report) {
    let count = |counts: fn(&Client) -> bool| cx.clients.iter().filter(|client| counts(client)).count();
    let waits = || cx.clients.iter().filter_map(|client| client.parked.as_deref());
    let wakes_on_loss = |id| {
        cx.clients.get(id).and_then(|client| client.parked.as_ref()).is_some_and(|wait| wait.wakes_on_loss)
    };
    let keys_woken_by_loss =
        cx.waiters.by_key.iter().filter(|(_, ids)| ids.iter().any(|&id| wakes_on_loss(id)));
    report.fields(&[
        ("connected_clients", &count(|_| true)),
        ("cluster_connections", &0),
        ("maxclients", &cx.config.maxclients),
        ("blocked_clients", &waits().count()),
        ("tracking_clients", &cx.trackers.count),
        ("pubsub_clients", &count(|client| client.modes.has(Modes::SUBSCRIBED))),
        ("watching_clients", &count(|client| !client.watches.keys.is_empty())),
        ("clients_in_timeout_table", &waits().filter(|wait| wait.deadline.is_some()).count()),
        ("total_watched_keys", &cx.watchers.len()),
        ("total_blocking_keys", &cx.waiters.by_key.len()),
        ("total_blocking_keys_on_nokey", &keys_woken_by_loss.count()),
    ]);
}

pub fn memory(cx: &Engine, report: &mut Report) {
    let (used, peak, resident) = (memory::used() as u64, memory::peak() as u64, memory::resident());
    let overhead = super::memory::overhead(cx) as u64;
    report.size("used_memory", used);
    report.size("used_memory_rss", resident);
    report.size("used_memory_peak", peak);
    report.fields(&[
        ("used_memory_peak_perc", &format_args!("{}%", ratio(used * 100, peak))),
        ("used_memory_overhead", &overhead),
        ("used_memory_startup", &cx.startup_memory),
        ("used_memory_dataset", &used.saturating_sub(overhead)),
    ]);
    let (scripts, libraries) = (&cx.scripting.cache, &cx.scripting.libraries);
    report.size("used_memory_lua", scripts.memory() as u64);
    report.fields(&[
        ("used_memory_vm_eval", &scripts.memory()),
        ("number_of_cached_scripts", &scripts.count()),
        ("number_of_functions", &libraries.function_count()),
        ("number_of_libraries", &libraries.count()),
        ("used_memory_vm_functions", &libraries.memory()),
    ]);
    report.size("used_memory_vm_total", (scripts.memory() + libraries.memory()) as u64);
    report.size("maxmemory", cx.keys.settings.memory.maxmemory);
    report.fields(&[
        ("maxmemory_policy", &option(cx, "maxmemory-policy")),
        ("mem_fragmentation_ratio", &ratio(resident, used)),
        ("mem_fragmentation_bytes", &resident.saturating_sub(used)),
        ("mem_not_counted_for_evict", &0),
        ("mem_allocator", &"dlmalloc"),
        ("active_defrag_running", &0),
        ("lazyfree_pending_objects", &cx.keys.lazy_free.pending),
        ("lazyfreed_objects", &cx.keys.lazy_free.freed),
    ]);
}

pub fn persistence(cx: &Engine, report: &mut Report) {
    let storage = &cx.storage;
    let status = |has_failed| if has_failed { "err" } else { "ok" };
    report.fields(&[
        ("loading", &0),
        ("async_loading", &0),
        ("rdb_changes_since_last_save", &(cx.keys.journal.writes - storage.saved_writes)),
        ("rdb_bgsave_in_progress", &u8::from(storage.is_working_on(Occasion::BackgroundSave))),
        ("rdb_last_save_time", &(storage.saved_at.unwrap_or(cx.started_at) / 1000)),
        ("rdb_last_bgsave_status", &status(storage.last_save_failed)),
        ("rdb_saves", &storage.saves),
        ("aof_enabled", &u8::from(cx.config.append_only)),
        ("aof_rewrite_in_progress", &u8::from(storage.is_working_on(Occasion::Rewrite))),
        ("aof_rewrite_scheduled", &0),
        ("aof_last_bgrewrite_status", &status(storage.last_save_failed)),
        ("aof_last_write_status", &status(storage.is_failing())),
    ]);
}

pub fn stats(cx: &Engine, report: &mut Report) {
    let (stats, keys) = (&cx.stats, &cx.keys.stats);
    let tracked: usize = cx.trackers.by_key.iter().map(|(_, clients)| clients.len()).sum();
    report.fields(&[
        ("total_connections_received", &stats.connections),
        ("total_commands_processed", &stats.commands),
        ("total_net_input_bytes", &stats.input_bytes),
        ("total_net_output_bytes", &stats.output_bytes),
        ("rejected_connections", &stats.rejected_connections),
        ("expired_subkeys", &keys.expired_fields),
        ("expired_keys", &keys.expired_keys),
        ("evicted_keys", &keys.evicted_keys),
        ("evicted_clients", &0),
        ("evicted_scripts", &stats.evicted_scripts),
        ("keyspace_hits", &keys.hits),
        ("keyspace_misses", &keys.misses),
        ("pubsub_channels", &cx.subscribers.of(Topic::Channel).len()),
        ("pubsub_patterns", &cx.subscribers.of(Topic::Pattern).len()),
        ("pubsubshard_channels", &cx.subscribers.of(Topic::Shard).len()),
        ("migrate_cached_sockets", &0),
        ("tracking_total_keys", &cx.trackers.by_key.len()),
        ("tracking_total_items", &tracked),
        ("tracking_total_prefixes", &cx.trackers.by_prefix.len()),
        ("total_error_replies", &stats.errors),
        ("client_query_buffer_limit_disconnections", &stats.query_buffer_disconnections),
        ("client_output_buffer_limit_disconnections", &stats.output_buffer_disconnections),
        ("acl_access_denied_auth", &stats.denied_logins),
        ("acl_access_denied_cmd", &stats.denied_commands),
        ("acl_access_denied_key", &stats.denied_keys),
        ("acl_access_denied_channel", &stats.denied_channels),
    ]);
}

pub fn replication(cx: &Engine, report: &mut Report) {
    report.fields(&[
        ("role", &"master"),
        ("connected_slaves", &0),
        ("master_failover_state", &"no-failover"),
        ("master_replid", &cx.run_id),
        ("master_repl_offset", &0),
        ("repl_backlog_active", &0),
    ]);
}

/// WebAssembly cannot see CPU time, so this is the time spent in the commands that are timed.
pub fn cpu(cx: &Engine, report: &mut Report) {
    let micros: u64 = cx.registry.iter().map(|(_, registered)| registered.stats.micros).sum();
    report.field("used_cpu_sys", &"0.000000");
    report.field("used_cpu_user", &format_args!("{}.{:06}", micros / 1_000_000, micros % 1_000_000));
}

pub fn commands(cx: &Engine, report: &mut Report) {
    for (_, registered) in cx.registry.iter() {
        let stats = registered.stats;
        if stats.calls + stats.rejected + stats.failed > 0 {
            let line = format!(
                "calls={},usec={},usec_per_call={},rejected_calls={},failed_calls={}",
                stats.calls,
                stats.micros,
                ratio(stats.micros, stats.calls),
                stats.rejected,
                stats.failed
            );
            report.field(&format!("cmdstat_{}", registered.command.name), &line);
        }
    }
}

pub fn errors(cx: &Engine, report: &mut Report) {
    for (code, count) in &cx.stats.errors_by_code {
        let safe = |&byte: &u8| {
            if byte.is_ascii_graphic() && !b"#:".contains(&byte) { char::from(byte) } else { '_' }
        };
        let name: String = b"errorstat_".iter().chain(code).map(safe).collect();
        report.field(&name, &format_args!("count={count}"));
    }
}

pub fn latencies(cx: &Engine, report: &mut Report) {
    for (id, registered) in cx.registry.iter() {
        let histogram = cx.histogram(id);
        let Some(&(_, calls)) = histogram.last() else { continue };
        let [p50, p99, p999] = [500, 990, 999].map(|per_mille| {
            histogram
                .iter()
                .find(|(_, count)| count * 1000 >= calls * per_mille)
                .map_or(0, |(micros, _)| *micros)
        });
        let name = format!("latency_percentiles_usec_{}", registered.command.name);
        report.field(&name, &format_args!("p50={p50}.000,p99={p99}.000,p99.9={p999}.000"));
    }
}

pub fn keyspace(cx: &Engine, report: &mut Report) {
    for (number, db) in cx.keys.databases().iter().enumerate().filter(|(_, db)| !db.entries().is_empty()) {
        let line = format!(
            "keys={},expires={},avg_ttl={},subexpiry={}",
            db.entries().len(),
            db.keys_with_ttl(),
            db.mean_deadline().map_or(0, |mean| mean.saturating_sub(cx.now()).max(0)),
            db.hashes_with_field_ttls()
        );
        report.field(&format!("db{number}"), &line);
    }
}
