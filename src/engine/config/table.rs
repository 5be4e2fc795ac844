//! Every configuration option.

use super::{Allowed, Config, EventFilter, OutputLimits, Setting};
use crate::keyspace::{Policy, Ranking};

const INT: i64 = i32::MAX as i64;
const LONG: i64 = i64::MAX;
const BYTES: u64 = i64::MAX as u64;

const POLICIES: &str = "volatile-lru, volatile-lfu, volatile-random, volatile-ttl, \
                        allkeys-lru, allkeys-lfu, allkeys-random, noeviction";

const OUTPUT_LIMITS: &str = "normal 0 0 0 slave 268435456 67108864 60 pubsub 33554432 8388608 60";

fn size(number: i64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

fn set_policy(config: &mut Config, place: i64) {
    use Ranking::{Lfu, Lru, None, Random, Ttl};
    let ranking = [Lru, Lfu, Random, Ttl, Lru, Lfu, Random, None][place as usize];
    config.keyspace.policy = Policy { ranking, volatile: place < 4 };
}

pub const SETTINGS: &[Setting] = &[
    // Memory
    Setting::memory("maxmemory", "0", 0, u64::MAX).sets(|c, n| c.keyspace.memory.maxmemory = n as u64),
    Setting::choice("maxmemory-policy", "noeviction", POLICIES).sets(set_policy),
    Setting::int("maxmemory-samples", "5", 1, 64).sets(|c, n| c.keyspace.eviction_samples = size(n)),
    Setting::int("lfu-log-factor", "10", 0, INT).sets(|c, n| c.keyspace.lfu_log_factor = n as u32),
    Setting::int("lfu-decay-time", "1", 0, INT).sets(|c, n| c.keyspace.lfu_decay_minutes = n as u32),
    Setting::bool("lazyfree-lazy-eviction", "yes").sets(|c, n| c.keyspace.lazy_eviction = n == 1),
    Setting::bool("lazyfree-lazy-expire", "yes").sets(|c, n| c.keyspace.lazy_expire = n == 1),
    Setting::bool("lazyfree-lazy-server-del", "yes").sets(|c, n| c.keyspace.lazy_server_del = n == 1),
    Setting::bool("lazyfree-lazy-user-del", "yes").sets(|c, n| c.keyspace.lazy_user_del = n == 1),
    Setting::bool("lazyfree-lazy-user-flush", "yes").sets(|c, n| c.keyspace.lazy_user_flush = n == 1),
    // Encodings
    Setting::int("hash-max-listpack-entries hash-max-ziplist-entries", "512", 0, LONG)
        .sets(|c, n| c.thresholds.hash_entries = size(n)),
    Setting::memory("hash-max-listpack-value hash-max-ziplist-value", "64", 0, BYTES)
        .sets(|c, n| c.thresholds.hash_value = size(n)),
    Setting::int("list-max-listpack-size list-max-ziplist-size", "-2", -INT - 1, INT)
        .sets(|c, n| c.thresholds.list_size = n as i32),
    Setting::int("set-max-intset-entries", "512", 0, LONG).sets(|c, n| c.thresholds.intset_entries = size(n)),
    Setting::int("set-max-listpack-entries", "128", 0, LONG).sets(|c, n| c.thresholds.set_entries = size(n)),
    Setting::int("set-max-listpack-value", "64", 0, LONG).sets(|c, n| c.thresholds.set_value = size(n)),
    Setting::int("zset-max-listpack-entries zset-max-ziplist-entries", "128", 0, LONG)
        .sets(|c, n| c.thresholds.zset_entries = size(n)),
    Setting::memory("zset-max-listpack-value zset-max-ziplist-value", "64", 0, BYTES)
        .sets(|c, n| c.thresholds.zset_value = size(n)),
    Setting::memory("stream-node-max-bytes", "4096", 0, BYTES)
        .sets(|c, n| c.thresholds.stream_node_bytes = size(n)),
    Setting::int("stream-node-max-entries", "100", 0, LONG)
        .sets(|c, n| c.thresholds.stream_node_entries = size(n)),
    Setting::memory("hll-sparse-max-bytes", "3000", 0, BYTES)
        .sets(|c, n| c.thresholds.hll_sparse_bytes = size(n)),
    // Clients
    Setting::int("databases", "16", 1, 65536).immutable().sets(|c, n| c.databases = size(n)),
    Setting::int("maxclients", "10000", 1, u32::MAX as i64).sets(|c, n| c.maxclients = size(n)),
    Setting::memory("proto-max-bulk-len", "536870912", 1 << 20, BYTES)
        .sets(|c, n| c.proto_max_bulk_len = n as u64),
    Setting::memory("client-query-buffer-limit", "1073741824", 1 << 20, BYTES)
        .sets(|c, n| c.client_query_buffer_limit = n as u64),
    Setting::int("min-replicas-to-write min-slaves-to-write", "0", 0, INT)
        .sets(|c, n| c.min_replicas_to_write = size(n)),
    Setting::choice("enable-debug-command", "no", "no, yes, local")
        .immutable()
        .sets(|c, n| c.debug_command = [Allowed::Never, Allowed::Always, Allowed::Locally][size(n)]),
    Setting::custom("notify-keyspace-events", "", EventFilter::configure),
    Setting::custom("client-output-buffer-limit", OUTPUT_LIMITS, OutputLimits::configure),
    Setting::int("timeout", "0", 0, INT).sets(|c, n| c.idle_timeout = n),
    Setting::int("tracking-table-max-keys", "1000000", 0, LONG)
        .sets(|c, n| c.tracking_max_keys = if n == 0 { usize::MAX } else { size(n) }),
    // Users
    Setting::text("requirepass", ""),
    Setting::choice("acl-pubsub-default", "resetchannels", "allchannels, resetchannels")
        .sets(|c, n| c.acl_all_channels = n == 0),
    Setting::int("acllog-max-len", "128", 0, LONG).sets(|c, n| c.acl_log_max_len = size(n)),
    Setting::fixed("aclfile", "").immutable(),
    // Scripts. The options that start with `script-` are Redlet's own.
    Setting::int("busy-reply-threshold lua-time-limit", "5000", 0, LONG)
        .sets(|c, n| c.scripts.busy_threshold = n),
    Setting::int("script-work-limit", "1000000000", 0, LONG).sets(|c, n| c.scripts.work_limit = n),
    Setting::memory("script-memory-limit", "268435456", 1 << 20, 1 << 30)
        .sets(|c, n| c.scripts.memory_limit = size(n)),
    Setting::bool("script-allow-key-locking", "no").sets(|c, n| c.scripts.allows_key_locking = n == 1),
    // Slowlog
    Setting::int("slowlog-log-slower-than", "10000", -1, LONG).sets(|c, n| c.slowlog_log_slower_than = n),
    Setting::int("slowlog-max-len", "128", 0, LONG).sets(|c, n| c.slowlog_max_len = size(n)),
    Setting::int("latency-monitor-threshold", "0", 0, LONG).sets(|c, n| c.latency_threshold_millis = n),
    // Where the host listens, which it passes in so that CONFIG GET and INFO can tell
    Setting::int("port", "0", 0, 65535).immutable(),
    Setting::text("bind", "127.0.0.1").immutable(),
    Setting::text("unixsocket", "").immutable(),
    // Persistence
    Setting::text("dir", "").protected(),
    Setting::fixed("dbfilename", "dump.rdb").protected(),
    Setting::custom("save", "", super::storage::set_save_points),
    Setting::custom("appendonly", "no", super::storage::set_append_only),
    Setting::choice("appendfsync", "everysec", "everysec, always, no"),
    Setting::int("auto-aof-rewrite-percentage", "100", 0, INT),
    Setting::memory("auto-aof-rewrite-min-size", "67108864", 0, BYTES),
    // Tuning for machinery that Redlet does not have. No reply depends on these, so they are only stored.
    Setting::bool("activerehashing", "yes"),
    Setting::bool("dynamic-hz", "yes"),
    Setting::bool("jemalloc-bg-thread", "yes"),
    Setting::bool("rdbcompression", "yes"),
    Setting::bool("replica-lazy-flush slave-lazy-flush", "no"),
    Setting::bool("replica-read-only slave-read-only", "yes"),
    Setting::bool("replica-serve-stale-data slave-serve-stale-data", "yes"),
    Setting::choice("loglevel", "notice", "debug, verbose, notice, warning, nothing"),
    Setting::choice("sanitize-dump-payload", "no", "no, yes, clients"),
    Setting::int("active-expire-effort", "1", 1, 10),
    Setting::int("hz", "10", 0, INT),
    Setting::int("list-compress-depth", "0", 0, INT),
    Setting::int("maxmemory-eviction-tenacity", "10", 0, 100),
    Setting::int("min-replicas-max-lag min-slaves-max-lag", "10", 0, INT),
    Setting::int("repl-ping-replica-period repl-ping-slave-period", "10", 1, INT),
    Setting::int("repl-timeout", "60", 1, INT),
    Setting::int("tcp-backlog", "511", 0, INT).immutable(),
    Setting::int("tcp-keepalive", "300", 0, INT),
    Setting::memory("repl-backlog-size", "1048576", 1, BYTES),
    Setting::text("masterauth", ""),
    Setting::text("masteruser", ""),
    // Features that Redlet lacks: asking for one is an error
    Setting::fixed("activedefrag", "no"),
    Setting::fixed("cluster-enabled", "no").immutable(),
    Setting::fixed("daemonize", "no").immutable(),
    Setting::fixed("enable-module-command", "no").immutable(),
    Setting::fixed("enable-protected-configs", "no").immutable(),
    Setting::fixed("io-threads", "1").immutable(),
    Setting::fixed("latency-tracking", "yes"),
    Setting::fixed("logfile", "").immutable(),
    Setting::fixed("maxmemory-clients", "0"),
    Setting::fixed("protected-mode", "yes"),
    Setting::fixed("replicaof slaveof", "").immutable(),
    Setting::fixed("tls-port", "0"),
];
