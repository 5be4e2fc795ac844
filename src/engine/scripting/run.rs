//! Running a script or a function, in slices of work, up to its reply.

use super::api::ScriptHost;
use super::sandbox::{abort_text, limit_error, text_of};
use super::to_reply::Replier;
use super::{Flags, Kind, WORK_PER_MILLISECOND};
use crate::engine::command::CommandId;
use crate::engine::{Engine, Mode};
use crate::error::{Error, Result};
use crate::lua::{self, Abort, Outcome, Pin, Site, Value, Vm};
use crate::resp::Protocol;
use crate::text::Decimal;

/// Between slices the clock is read, and a wasm engine can swap in code that it has optimised meanwhile.
const SLICE: i64 = WORK_PER_MILLISECOND;
/// A run that leaves this much more in memory than it found is followed by a collection.
const LEFTOVERS: usize = 256 << 10;

/// A call of EVAL, FCALL or one of their kin.
pub struct Invocation<'a> {
    pub kind: Kind,
    pub code: Pin,
    pub flags: Flags,
    /// The digest or the function's name, for error messages.
    pub name: &'a [u8],
    /// Whether it came by a command that ends in `_RO`.
    pub is_read_only: bool,
    pub argv: &'a [&'a [u8]],
    pub keys: &'a [&'a [u8]],
    pub arguments: &'a [&'a [u8]],
}

/// The state of a script as a client of the engine.
pub struct Session {
    pub is_read_only: bool,
    pub checks_memory: bool,
    pub has_written: bool,
    /// False after `redis.set_repl(redis.REPL_NONE)`.
    pub has_effects: bool,
    pub protocol: Protocol,
    pub last_command: Option<CommandId>,
    db: usize,
}

pub struct Run {
    pub kind: Kind,
    pub vm: Box<Vm>,
    pub session: Session,
    /// The one instant that the script sees, in Unix ms.
    pub time: i64,
    memory_before: usize,
}

/// How a run ended.
pub enum Ending {
    Returned(Value),
    Raised(Value, Option<Site>),
    Stopped(&'static [u8], Option<Site>),
}

fn string_table(vm: &mut Vm, words: &[&[u8]]) -> lua::Result<Value> {
    let table = vm.new_table(words.len(), 0)?;
    for (index, word) in (1usize..).zip(words) {
        let word = vm.string(word)?;
        vm.set(table, index.into(), word)?;
    }
    Ok(table.into())
}

impl Run {
    fn start(&mut self, call: &Invocation) -> lua::Result<()> {
        let vm = &mut *self.vm;
        let (keys, arguments) = (string_table(vm, call.keys)?, string_table(vm, call.arguments)?);
        if call.kind == Kind::Function {
            return vm.start(vm.pinned(call.code), &[keys, arguments]);
        }
        vm.set_field(vm.globals(), "KEYS", keys)?;
        vm.set_field(vm.globals(), "ARGV", arguments)?;
        vm.start(vm.pinned(call.code), &[])
    }

    /// Ends a run that has paused.
    pub fn stop(&mut self, reason: &'static [u8]) -> Ending {
        let site = self.vm.site();
        self.vm.abandon();
        Ending::Stopped(reason, site)
    }
}

/// The message of what a script raised, with an error code in front.
pub fn raised_text(vm: &mut Vm, error: Value) -> Vec<u8> {
    let Some(table) = error.as_table() else {
        let text = vm.describe(error).map_or(Value::NIL, Value::from);
        return [b"ERR ", text_of(vm, text)].concat();
    };
    match vm.field(table, "err") {
        text if text.as_string().is_some() || text.as_number().is_some() => text_of(vm, text).to_vec(),
        _ => b"ERR unknown error".to_vec(),
    }
}

impl Engine {
    /// Runs a script and replies, or parks the client if the script has to yield.
    pub fn run_script(&mut self, call: &Invocation) -> Result {
        let mut run = self.begin_run(call)?;
        let settings = self.config.scripts;
        let may_yield = self.mode == Mode::MayWait && settings.busy_threshold > 0;
        let allowed = if may_yield {
            settings.busy_threshold.saturating_mul(WORK_PER_MILLISECOND)
        } else {
            settings.work_allowed()
        };
        let mut work = 0;
        let ending = loop {
            match self.run_slice(&mut run, SLICE.min(allowed - work)) {
                Ok(ending) => break ending,
                Err(done) => work += done,
            }
            if may_yield
                && (work >= allowed
                    || self.keys.clock.sample_micros() / 1000 - run.time >= settings.busy_threshold)
            {
                return self.become_busy(run, call);
            }
            if work >= allowed {
                break run.stop(abort_text(Abort::Work));
            }
        };
        self.end_run(run, ending, call.name, call.argv[0]);
        Ok(())
    }

    fn begin_run(&mut self, call: &Invocation) -> Result<Run> {
        let checks_memory = call.flags.has(Flags::UNDECLARED);
        if !checks_memory && !call.flags.has(Flags::NO_WRITES) {
            if !call.flags.has(Flags::ALLOW_OOM) {
                self.memory_state.clone()?;
            }
            self.check_writable()?;
            if call.is_read_only {
                return Err(Error::new("ERR Can not execute a script with write flag using *_ro command."));
            }
        }
        let session = Session {
            is_read_only: call.is_read_only || call.flags.has(Flags::NO_WRITES),
            checks_memory,
            has_written: false,
            has_effects: true,
            protocol: Protocol::Resp2,
            last_command: None,
            db: self.keys.selected(),
        };
        let mut vm =
            self.machine_of(call.kind).take().ok_or(Error::new("ERR a script is running already"))?;
        vm.set_limits(self.config.scripts.limits());
        let mut run = Run { kind: call.kind, memory_before: vm.memory(), vm, session, time: self.now() };
        if let Err(error) = run.start(call) {
            self.put_back(run);
            return Err(limit_error(error));
        }
        Ok(run)
    }

    fn machine_of(&mut self, kind: Kind) -> &mut Option<Box<Vm>> {
        match kind {
            Kind::Script => &mut self.scripting.cache.vm,
            Kind::Function => &mut self.scripting.libraries.vm,
        }
    }

    /// Runs for about `budget`, as the current client. If the script goes on, the error is the work done.
    pub(super) fn run_slice(&mut self, run: &mut Run, budget: i64) -> std::result::Result<Ending, i64> {
        let (db, protocol) = (self.keys.selected(), self.reply.protocol);
        let mode = std::mem::replace(&mut self.mode, Mode::Atomic);
        self.in_script = true;
        self.select(run.session.db);
        let mut host = ScriptHost { engine: self, session: &mut run.session, numbers: Vec::new() };
        let (outcome, work) = run.vm.run(&mut host, budget);
        run.session.db = self.keys.selected();
        self.select(db);
        (self.mode, self.in_script, self.reply.protocol) = (mode, false, protocol);
        match outcome {
            Outcome::Paused => Err(work),
            Outcome::Returned(value) => Ok(Ending::Returned(value)),
            Outcome::Failed(error, site) => Ok(Ending::Raised(error, site)),
            Outcome::Aborted(reason, site) => Ok(Ending::Stopped(abort_text(reason), site)),
        }
    }

    /// Writes the reply. An error is not returned, since it may have been counted when its command failed.
    pub(super) fn end_run(&mut self, mut run: Run, ending: Ending, name: &[u8], command: &[u8]) {
        let (start, protocol) = (self.reply.mark(), run.session.protocol);
        let mut replier = Replier { engine: self, vm: &mut run.vm, protocol, start, has_failed: false };
        let failure = match ending {
            Ending::Returned(value) => replier
                .value(value, 0)
                .err()
                .map(|error| (limit_error(error).text().to_vec(), Value::NIL, None)),
            Ending::Raised(error, site) => Some((raised_text(replier.vm, error), error, site)),
            Ending::Stopped(reason, site) => Some((reason.to_vec(), Value::NIL, site)),
        };
        if let Some((mut text, source, site)) = failure {
            if let Some(Site { chunk, line }) = site {
                let chunk = crate::error::quoted(&chunk, usize::MAX);
                text = [&text[..], b" script: ", name, b", on ", chunk, b":", &Decimal::new(line), b"."]
                    .concat();
            }
            replier.engine.reply.truncate(start);
            replier.error(&text, source);
        }
        if replier.has_failed
            && let Some(id) = self.registry.named(command)
        {
            self.registry[id].stats.failed += 1;
        }
        self.put_back(run);
    }

    fn put_back(&mut self, Run { kind, mut vm, memory_before, .. }: Run) {
        // Garbage counts towards `maxmemory`, so a big heap must not wait for the next script.
        if vm.memory() > memory_before + LEFTOVERS.max(memory_before / 2) {
            if kind == Kind::Script {
                _ = ["KEYS", "ARGV"].map(|name| vm.set_field(vm.globals(), name, Value::FALSE));
            }
            vm.collect();
        }
        vm.collect_if_due();
        *self.machine_of(kind) = Some(vm);
    }
}
