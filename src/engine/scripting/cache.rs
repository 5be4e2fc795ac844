//! Compiled scripts, by the SHA-1 of their source.

use super::flags::{Flags, read_shebang};
use super::{Callable, Kind, Settings, sandbox};
use crate::error::Result;
use crate::lua::{Pin, Vm};
use crate::types::table::Table;

/// Scripts that came by EVAL are dropped beyond this many, least recently used first.
const MOST_EVICTABLE: usize = 500;

/// In lower-case hex.
pub type Digest = [u8; 40];

#[derive(Default)]
pub struct ScriptCache {
    pub(super) vm: Option<Box<Vm>>,
    scripts: Table<Callable>,
    evictable: Vec<Digest>,
    uses: u64,
}

impl ScriptCache {
    pub fn digest(source: &[u8]) -> Digest {
        let bytes = sha1_smol::Sha1::from(source).digest().bytes();
        std::array::from_fn(|at| b"0123456789abcdef"[usize::from(bytes[at / 2] >> (4 - at % 2 * 4) & 15)])
    }

    pub fn count(&self) -> usize {
        self.scripts.len()
    }

    pub fn memory(&self) -> usize {
        self.vm.as_ref().map_or(0, |vm| vm.memory())
    }

    pub fn sources(&self) -> Vec<&[u8]> {
        self.scripts.iter().map(|script| &*script.source).collect()
    }

    pub fn contains(&self, digest: &[u8]) -> bool {
        self.scripts.get(&digest.to_ascii_lowercase()).is_some()
    }

    /// Finds a script in order to run it.
    pub fn find(&mut self, digest: &Digest) -> Option<(Pin, Flags)> {
        let script = self.scripts.get_mut(digest)?;
        self.uses += 1;
        script.used_at = self.uses;
        Some((script.code, script.flags))
    }

    /// Compiles a script that is not cached yet. Returns whether another had to go.
    pub fn add(
        &mut self,
        digest: &Digest,
        source: &[u8],
        is_evictable: bool,
        settings: &Settings,
    ) -> Result<bool> {
        let (flags, code) = read_shebang(source, settings.allows_key_locking)?;
        let vm = sandbox::open(&mut self.vm, Kind::Script, settings)?;
        let code = sandbox::compile(vm, code, "@user_script", "ERR Error compiling script (new function): ")?;
        self.uses += 1;
        self.scripts.push(Callable {
            key: digest[..].into(),
            code,
            flags,
            used_at: self.uses,
            source: source.into(),
        });
        if is_evictable {
            self.evictable.push(*digest);
        }
        Ok(self.evictable.len() > MOST_EVICTABLE && self.evict().is_some())
    }

    /// Steps that each free a script. The machine goes with the last.
    pub fn dismantle(mut self) -> Box<dyn ExactSizeIterator<Item = ()>> {
        Box::new((0..self.scripts.len()).map(move |_| _ = self.scripts.dismantle()))
    }

    fn evict(&mut self) -> Option<()> {
        let used_at = |&at: &usize| self.scripts.get(&self.evictable[at]).map(|script| script.used_at);
        let oldest = (0..self.evictable.len()).min_by_key(used_at)?;
        let script = self.scripts.remove(&self.evictable.swap_remove(oldest))?;
        self.vm.as_mut().map(|vm| vm.unpin(script.code))
    }
}
