//! The flags of commands and of their keys, and the ACL categories, each in the order that Redis lists them.

/// Declares one bit for each name, and `NAMES` for those that COMMAND shows.
macro_rules! bits {
    ($type:ty; $($(#[$doc:meta])* $name:ident $(= $text:literal)?,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Bit { $($name,)* }

        $($(#[$doc])* pub const $name: $type = 1 << Bit::$name as u32;)*

        pub const NAMES: &[&str] = &[$($($text,)?)*];
    };
}

/// The names of the bits set in `bits`.
pub fn names_of(bits: u32, names: &'static [&'static str]) -> impl Iterator<Item = &'static str> + Clone {
    names.iter().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, name)| *name)
}

bits! { u32;
    WRITE = "write",
    READONLY = "readonly",
    DENY_OOM = "denyoom",
    ADMIN = "admin",
    PUBSUB = "pubsub",
    NO_SCRIPT = "noscript",
    BLOCKING = "blocking",
    LOADING = "loading",
    STALE = "stale",
    SKIP_MONITOR = "skip_monitor",
    SKIP_SLOWLOG = "skip_slowlog",
    ASKING = "asking",
    FAST = "fast",
    NO_AUTH = "no_auth",
    NO_MANDATORY_KEYS = "no_mandatory_keys",
    NO_ASYNC_LOADING = "no_async_loading",
    NO_MULTI = "no_multi",
    MOVABLE_KEYS = "movablekeys",
    ALLOW_BUSY = "allow_busy",
    /// Not `FAST` to Redis, but too quick to be worth two clock reads for the slowlog.
    UNTIMED,
    /// Runs at once inside MULTI.
    UNQUEUED,
    /// Needs `enable-debug-command`.
    PROTECTED,
    /// Not `WRITE`, but may have effects: scripts, PUBLISH, PFCOUNT.
    MAY_REPLICATE,
    /// Allowed on a RESP2 connection that is subscribed.
    WHILE_SUBSCRIBED,
}

pub mod key {
    bits! { u16;
        RO = "RO",
        RW = "RW",
        OW = "OW",
        RM = "RM",
        ACCESS = "access",
        UPDATE = "update",
        INSERT = "insert",
        DELETE = "delete",
        NOT_KEY = "not_key",
        INCOMPLETE = "incomplete",
        VARIABLE_FLAGS = "variable_flags",
    }
}

pub mod category {
    bits! { u32;
        KEYSPACE = "keyspace",
        READ = "read",
        WRITE = "write",
        SET = "set",
        SORTEDSET = "sortedset",
        LIST = "list",
        HASH = "hash",
        STRING = "string",
        BITMAP = "bitmap",
        HYPERLOGLOG = "hyperloglog",
        GEO = "geo",
        STREAM = "stream",
        PUBSUB = "pubsub",
        ADMIN = "admin",
        FAST = "fast",
        SLOW = "slow",
        BLOCKING = "blocking",
        DANGEROUS = "dangerous",
        CONNECTION = "connection",
        TRANSACTION = "transaction",
        SCRIPTING = "scripting",
    }
}
