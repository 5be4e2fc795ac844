//! The engine: clients and the pipeline around the keyspace. It does no I/O and owns no clock.

pub mod acl;
mod admission;
mod background;
mod blocking;
mod changes;
mod client;
pub mod command;
pub mod config;
mod connections;
mod description;
pub mod interest;
mod latency;
mod limits;
mod modes;
pub mod monitor;
mod notifications;
mod outbox;
mod pause;
mod pipeline;
pub mod pubsub;
mod redaction;
mod room;
pub mod scripting;
mod slowlog;
pub mod snapshots;
mod stats;
pub mod storage;
mod tracking;
mod transaction;
mod wire;

pub use background::Tick;
pub use blocking::{Parked, Wait};
pub use client::{Client, ClientId, Clients, Connection};
pub use modes::Modes;
pub use outbox::{Frame, Outbox};
pub use stats::Stats;
pub use tracking::Tracking;

use self::command::{Family, Registry};
use self::config::Config;
use self::interest::Interest;
use crate::error::Result;
use crate::keyspace::{Clock, Keyspace};
use crate::random::Rng;
use crate::resp::Reply;

/// The release of Redis whose behaviour this engine has.
pub const REDIS_VERSION: &str = "8.2.3";

/// Whether the running command may wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// From a wire client or `send`.
    MayWait,
    /// From `exec` or `batch`, where waiting is an error.
    Immediate,
    /// Inside EXEC or a script, where a wait times out at once.
    Atomic,
}

/// Handlers get the whole engine, and borrow its fields apart: `cx.keys` while writing to `cx.reply`.
pub struct Engine {
    pub keys: Keyspace,
    pub reply: Reply,
    pub config: Config,
    pub rng: Rng,
    pub clients: Clients,
    pub registry: Registry,
    pub outbox: Outbox,
    pub mode: Mode,
    pub in_script: bool,
    /// What a command that needs memory gets, as of the start of the client's own command.
    pub memory_state: Result,
    pub stats: Stats,
    pub slowlog: slowlog::Slowlog,
    pub latency: latency::Latency,
    pub monitors: Vec<ClientId>,
    pub watchers: Interest,
    pub waiters: blocking::Waiters,
    pub subscribers: pubsub::Subscribers,
    pub trackers: tracking::Trackers,
    pub pause: pause::Pause,
    pub acl: acl::Acl,
    pub storage: storage::Storage,
    pub scripting: scripting::Scripting,
    /// Fills a buffer with random bytes fit for secrets. False if the host has none to give.
    pub fill_securely: fn(&mut [u8]) -> bool,
    pub started_at: i64,
    pub startup_memory: usize,
    pub run_id: String,
    /// Set by DEBUG SET-ACTIVE-EXPIRE.
    pub active_expiry_off: bool,
    /// The most memory that writes may start with.
    memory_target: usize,
    /// The size of wasm's memory past which writes pay for compaction.
    memory_allowance: u64,
    /// The wait of the call that is being run again.
    retrying: Option<Box<Parked>>,
    closing: Vec<ClientId>,
    /// Something waits for the end of the running command: a close, a broadcast or a held command.
    unsettled: bool,
    /// `maxmemory` may have been lowered, which must not wait for another command.
    reconfigured: bool,
    /// Some client may be over its soft output limit.
    may_have_laggards: bool,
    /// The wire client whose reply is being written, and the pushes that must follow that reply.
    replying_to: Option<ClientId>,
    held_pushes: Vec<u8>,
}

impl Engine {
    /// `options` are as on redis-server's command line. `now` gives Unix ms.
    pub fn new(
        families: &[&[Family]],
        seed: u64,
        options: &[[&[u8]; 2]],
        now: Box<dyn Fn() -> f64>,
    ) -> Result<Self> {
        let mut rng = Rng::new(seed);
        crate::types::table::seed_hashing(rng.next_u64());
        let keys = Keyspace::new(Clock::new(now), Rng::new(rng.next_u64()));
        let mut engine = Self {
            started_at: keys.clock.now(),
            run_id: (0..5).map(|_| format!("{:08x}", rng.next_u64() as u32)).collect(),
            keys,
            reply: Reply::default(),
            config: Config::new(options)?,
            rng,
            clients: Clients::default(),
            registry: Registry::new(families),
            outbox: Outbox::default(),
            mode: Mode::Immediate,
            in_script: false,
            scripting: Default::default(),
            memory_state: Ok(()),
            stats: Stats::default(),
            slowlog: Default::default(),
            latency: Default::default(),
            startup_memory: 0,
            monitors: Vec::new(),
            watchers: Interest::default(),
            waiters: Default::default(),
            subscribers: Default::default(),
            trackers: Default::default(),
            pause: Default::default(),
            acl: Default::default(),
            storage: Default::default(),
            fill_securely: |_| false,
            active_expiry_off: false,
            memory_target: 0,
            memory_allowance: 0,
            retrying: None,
            closing: Vec::new(),
            unsettled: false,
            reconfigured: false,
            may_have_laggards: false,
            replying_to: None,
            held_pushes: Vec::new(),
        };
        engine.keys.set_database_count(engine.config.databases);
        engine.apply_config();
        engine.reconfigured = false;
        engine.startup_memory = crate::memory::used();
        engine.bound_memory();
        Ok(engine)
    }

    /// Passes the configuration on to the parts that keep a copy.
    pub fn apply_config(&mut self) {
        self.keys.settings = self.config.keyspace;
        self.acl.set_requirepass(self.config.text("requirepass"));
        self.tell_storage_of_settings();
        // A lower limit may be exceeded already.
        (self.unsettled, self.reconfigured) = (true, true);
        self.keys.schedule_changed = true;
        self.memory_allowance = crate::keyspace::allowance(self.config.keyspace.memory.maxmemory);
        self.bound_memory();
        let ceiling = crate::memory::CEILING;
        self.memory_target = match self.config.keyspace.memory.maxmemory {
            0 => ceiling,
            maxmemory => maxmemory.min(ceiling as u64) as usize,
        };
    }

    /// The running command's time in Unix ms.
    #[inline]
    pub fn now(&self) -> i64 {
        self.keys.clock.now()
    }
}
