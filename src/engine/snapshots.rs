//! Saving and loading all data, and replaying a log of effects on top of it.

use super::command::{Args, with_argv};
use super::scripting::{Libraries, ScriptCache};
use super::{Connection, Engine, Mode};
use crate::error::{Error, Result};
use crate::memory::Limit;
use crate::rdb;
use crate::resp::{Limits, Parser};

/// Who a snapshot is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Anyone, at any time: keys that have expired by then are dropped.
    File,
    /// An engine that is to be just like this one, cached scripts included.
    Copy,
}

impl Engine {
    pub fn library_sources(&self) -> Vec<&[u8]> {
        self.scripting.libraries.iter().map(|library| &*library.source).collect()
    }

    /// Refused while a script is busy, as it would show half of that script's writes.
    pub fn save_snapshot(&self, purpose: Purpose) -> Result<Vec<u8>> {
        if let Some(busy) = &self.scripting.busy {
            return Err(busy.error());
        }
        let scripts = if purpose == Purpose::Copy { self.scripting.cache.sources() } else { Vec::new() };
        rdb::save(&self.keys, &self.library_sources(), &scripts)
    }

    /// Replaces all keys and libraries, with no effect for `onWrite`. After an error they are as they were.
    pub fn load_snapshot(&mut self, bytes: &[u8], purpose: Purpose) -> Result {
        if let Some(busy) = &self.scripting.busy {
            return Err(busy.error());
        }
        let refusal = |cause: &[u8]| Error::join(&[b"ERR Cannot load the snapshot: ", cause]);
        let is_copy = purpose == Purpose::Copy;
        let loaded = rdb::load(bytes, &mut self.keys, &self.config.thresholds, is_copy)
            .map_err(|cause| refusal(cause.as_bytes()))?;
        self.bound_memory();
        let (mut libraries, settings) = (Libraries::default(), &self.config.scripts);
        for source in &loaded.libraries {
            libraries.load(source, false, settings).map_err(|error| {
                refusal(&[b"one of its function libraries fails: ", error.text()].concat())
            })?;
        }
        for source in loaded.scripts.iter().filter(|_| is_copy) {
            let (cache, digest) = (&mut self.scripting.cache, ScriptCache::digest(source));
            if !cache.contains(&digest) {
                cache.add(&digest, source, false, settings)?;
            }
        }
        self.scripting.libraries = libraries;
        self.keys.replace_all(loaded.databases);
        self.publish_changes();
        Ok(())
    }

    /// While on, nothing expires, is evicted or is refused by a limit, and there are no effects.
    pub fn set_replaying(&mut self, on: bool) {
        if std::mem::replace(&mut self.keys.replaying, on) == on {
            return;
        }
        let config = &mut self.config;
        let limits = if on { (Limit::default(), u64::MAX) } else { self.storage.suspended_limits };
        self.storage.suspended_limits = (config.keyspace.memory, config.proto_max_bulk_len);
        (config.keyspace.memory, config.proto_max_bulk_len) = limits;
        (self.storage.saved_writes, self.keys.stats) = (self.keys.journal.writes, Default::default());
        self.apply_config();
    }

    /// Runs the commands of whole effects, with no checks but their arity. Stops at the first that fails.
    pub fn replay(&mut self, commands: &[u8]) -> Result {
        let client = self.clients.add(Connection { trusted: true, ..Connection::default() }, self.now());
        let client = client.ok_or(Error::new("ERR no client ids are left"))?;
        self.enter(client);
        self.mode = Mode::Atomic;
        let outcome = self.replay_all(commands);
        self.publish_changes();
        self.emit_effects();
        self.disconnect(client);
        outcome
    }

    fn replay_all(&mut self, mut commands: &[u8]) -> Result {
        let (mut parser, mut last) = (Parser::default(), None);
        while !commands.is_empty() {
            let request =
                parser.parse(commands, Limits { max_bulk_len: u32::MAX.into(), authenticated: true })?;
            let request = request.ok_or(Error::new("ERR the log ends inside a command"))?;
            with_argv(request.arguments(), |argv| {
                let name = argv.first().ok_or(Error::new("ERR the log holds an empty command"))?;
                let outcome = self.registry.resolve(argv, last).and_then(|id| {
                    last = Some(id);
                    let command = self.registry[id].command;
                    if !command.accepts_count(argv.len()) {
                        return Err(Error::arity(command.name));
                    }
                    self.make_room()?;
                    (command.handler)(self, &mut Args::new(command, argv))
                });
                self.reply.clear();
                outcome.map_err(|error| Error::join(&[b"ERR the logged ", name, b" failed: ", error.text()]))
            })??;
            commands = &commands[request.len..];
        }
        Ok(())
    }
}
