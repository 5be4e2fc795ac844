//! Scripts and function libraries: what joins the Lua machine to the engine.
//!
//! Scripts and functions each have a machine of their own, made at first use and dropped by a flush.

mod api;
mod busy;
mod cache;
mod flags;
mod from_reply;
mod libraries;
mod registration;
mod run;
mod sandbox;
mod to_reply;

pub use busy::Busy;
pub use cache::{Digest, ScriptCache};
pub use flags::{Flags, read_shebang};
pub use libraries::{Libraries, Library};
pub use run::Invocation;

use crate::lua::Pin;
use crate::types::table::Keyed;

/// Roughly the work that Lua does in a millisecond. It stands in for time where the clock does not move.
const WORK_PER_MILLISECOND: i64 = 400_000;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// Milliseconds; 0 for never.
    pub busy_threshold: i64,
    /// 0 for none.
    pub work_limit: i64,
    pub memory_limit: usize,
    pub allows_key_locking: bool,
}

#[derive(Default)]
pub struct Scripting {
    pub cache: ScriptCache,
    pub libraries: Libraries,
    /// The script that has yielded. Until it ends, nothing else touches the data.
    pub busy: Option<Box<Busy>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Script,
    Function,
}

/// A cached script under its digest, or a function under its name in lower case.
struct Callable {
    key: Box<[u8]>,
    code: Pin,
    flags: Flags,
    used_at: u64,
    /// A script's source, kept for copies of the engine. Empty for a function.
    source: Box<[u8]>,
}

impl Keyed for Callable {
    fn key(&self) -> &[u8] {
        &self.key
    }
}
