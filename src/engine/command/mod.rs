//! How a command is declared. The one declaration drives dispatch, COMMAND, ACL, hints, docs and fuzzing.

mod args;
pub mod flags;
mod key_spec;
mod registry;

pub use args::{Args, Keyword, OwnedArgv, with_argv};
pub use key_spec::{Begin, Find, KeyRef, KeySpec};
pub use registry::{CommandId, CommandStats, Registered, Registry};

use self::flags::*;
use super::Engine;
use crate::error::Result;

/// Reads its arguments completely, then changes things, then replies. An error replaces whatever it wrote.
pub type Handler = fn(&mut Engine, &mut Args) -> Result;

pub type KeyFinder = fn(&[&[u8]]) -> Vec<KeyRef>;

pub struct Command {
    /// Lower case; `config|get` for a subcommand.
    pub name: &'static str,
    /// The number of words with the name; negative for "at least".
    pub arity: i8,
    pub handler: Handler,
    pub flags: u32,
    /// ACL categories besides those that follow from the group and the flags.
    pub extra_categories: u32,
    pub keys: &'static [KeySpec],
    /// For commands whose keys `keys` cannot describe.
    pub find_keys: Option<KeyFinder>,
    /// Cluster hints for COMMAND INFO, separated by spaces.
    pub tips: &'static str,
    pub since: &'static str,
    /// See docs/architecture.md for the notation.
    pub syntax: &'static str,
    pub summary: &'static str,
}

impl Command {
    pub const fn new(name: &'static str, arity: i8, handler: Handler) -> Self {
        Self {
            name,
            arity,
            handler,
            flags: 0,
            extra_categories: 0,
            keys: &[],
            find_keys: None,
            tips: "",
            since: "",
            syntax: "",
            summary: "",
        }
    }

    /// A command that is only a name for its subcommands. Its arity keeps the handler from being reached.
    pub const fn container(name: &'static str) -> Self {
        Self::new(name, -2, |_, args| Err(crate::error::Error::arity(args.command())))
    }

    pub const fn flags(self, flags: u32) -> Self {
        Self { flags, ..self }
    }

    pub const fn acl(self, extra_categories: u32) -> Self {
        Self { extra_categories, ..self }
    }

    pub const fn keys(self, keys: &'static [KeySpec]) -> Self {
        Self { keys, ..self }
    }

    pub const fn find_keys(self, find: KeyFinder) -> Self {
        Self { find_keys: Some(find), ..self }
    }

    pub const fn tips(self, tips: &'static str) -> Self {
        Self { tips, ..self }
    }

    pub const fn syntax(self, syntax: &'static str) -> Self {
        Self { syntax, ..self }
    }

    pub const fn doc(self, since: &'static str, summary: &'static str) -> Self {
        Self { since, summary, ..self }
    }

    /// Whether any of `flags` is set.
    #[inline]
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    #[inline]
    pub fn accepts_count(&self, words: usize) -> bool {
        let arity = usize::from(self.arity.unsigned_abs());
        if self.arity < 0 { words >= arity } else { words == arity }
    }

    pub fn is_subcommand(&self) -> bool {
        self.name.contains('|')
    }
}

/// The commands of one file.
pub struct Family {
    pub group: Group,
    pub commands: &'static [Command],
}

/// As COMMAND DOCS names them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Bitmap,
    Cluster,
    Connection,
    Generic,
    Geo,
    Hash,
    HyperLogLog,
    List,
    PubSub,
    Scripting,
    Server,
    Set,
    SortedSet,
    Stream,
    String,
    Transactions,
}

impl Group {
    pub fn name(self) -> &'static str {
        self.describe().0
    }

    /// The name, and the ACL category that all the group's commands have.
    fn describe(self) -> (&'static str, u32) {
        match self {
            Self::Bitmap => ("bitmap", category::BITMAP),
            Self::Cluster => ("cluster", 0),
            Self::Connection => ("connection", category::CONNECTION),
            Self::Generic => ("generic", 0),
            Self::Geo => ("geo", category::GEO),
            Self::Hash => ("hash", category::HASH),
            Self::HyperLogLog => ("hyperloglog", category::HYPERLOGLOG),
            Self::List => ("list", category::LIST),
            Self::PubSub => ("pubsub", 0),
            Self::Scripting => ("scripting", category::SCRIPTING),
            Self::Server => ("server", 0),
            Self::Set => ("set", category::SET),
            Self::SortedSet => ("sorted-set", category::SORTEDSET),
            Self::Stream => ("stream", category::STREAM),
            Self::String => ("string", category::STRING),
            Self::Transactions => ("transactions", category::TRANSACTION),
        }
    }
}

impl Registered {
    /// All of the command's ACL categories.
    pub fn categories(&self) -> u32 {
        let command = self.command;
        // A name that cannot be called by itself belongs to no group's category.
        if self.has_subcommands && command.arity == -2 {
            return category::SLOW;
        }
        let implied = |flags, categories| if command.has(flags) { categories } else { 0 };
        let reads = if self.group == Group::Scripting { 0 } else { implied(READONLY, category::READ) };
        let speed = if command.has(FAST) { category::FAST } else { category::SLOW };
        (command.extra_categories | self.group.describe().1 | reads | speed)
            | implied(WRITE, category::WRITE)
            | implied(ADMIN, category::ADMIN | category::DANGEROUS)
            | implied(PUBSUB, category::PUBSUB)
            | implied(BLOCKING, category::BLOCKING)
    }
}
