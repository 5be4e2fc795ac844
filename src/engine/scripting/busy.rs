//! A script that has outlasted `busy-reply-threshold`. Its client is parked, `tick` runs it on, and other
//! clients get BUSY. Expiry, eviction, blocked clients and `onWrite` all wait, so the script stays atomic.

use super::run::{Invocation, Run};
use super::{Kind, WORK_PER_MILLISECOND};
use crate::engine::command::flags::ALLOW_BUSY;
use crate::engine::command::{Command, OwnedArgv};
use crate::engine::{ClientId, Engine, Parked};
use crate::error::{Error, Result};
use crate::resp::Reply;

const KILLED: &[u8] = b"ERR Script killed by user with SCRIPT KILL...";
const UNKILLABLE: Error = Error::new(
    "UNKILLABLE Sorry the script already executed write commands against the dataset. You can either wait the \
     script termination or kill the server in a hard way using the SHUTDOWN NOSAVE command.",
);

pub struct Busy {
    run: Run,
    pub name: Box<[u8]>,
    pub argv: OwnedArgv,
    client: ClientId,
    is_killed: bool,
    /// The client has gone, and is kept only for the script to run as.
    is_orphaned: bool,
}

impl Busy {
    pub fn kind(&self) -> Kind {
        self.run.kind
    }

    pub fn started_at(&self) -> i64 {
        self.run.time
    }

    pub fn error(&self) -> Error {
        let killer: &[u8] = if self.kind() == Kind::Script { b"SCRIPT" } else { b"FUNCTION" };
        Error::join(&[
            b"BUSY Redis is busy running a script. You can only call ",
            killer,
            b" KILL or SHUTDOWN NOSAVE.",
        ])
    }
}

impl Engine {
    pub(super) fn become_busy(&mut self, run: Run, call: &Invocation) -> Result {
        let (client, argv) = (self.clients.current_mut(), OwnedArgv::new(call.argv));
        client.parked = client.last_command.map(|command| {
            Box::new(Parked {
                command,
                argv: OwnedArgv::default(),
                keys: Vec::new(),
                kind: crate::types::Kind::String,
                wakes_on_loss: false,
                deadline: None,
                timeout_reply: Reply::null,
            })
        });
        let busy = Busy {
            run,
            name: call.name.into(),
            argv,
            client: client.id,
            is_killed: false,
            is_orphaned: false,
        };
        self.scripting.busy = Some(Box::new(busy));
        self.keys.schedule_changed = true;
        Ok(())
    }

    /// The last check of a call that arrives while a script is busy.
    #[cold]
    pub(in crate::engine) fn admit_while_busy(&mut self, command: &Command) -> Result {
        let Some(busy) = &self.scripting.busy else { return Ok(()) };
        // WATCH must not expire a key that the script still sees.
        self.keys.clock.set(busy.run.time as f64);
        if command.has(ALLOW_BUSY) { Ok(()) } else { Err(busy.error()) }
    }

    /// SCRIPT KILL and FUNCTION KILL.
    pub fn kill_script(&mut self, kind: Kind) -> Result {
        let busy =
            self.scripting.busy.as_ref().ok_or(Error::new("NOTBUSY No scripts in execution right now."))?;
        if busy.run.session.has_written {
            return Err(UNKILLABLE);
        }
        if busy.kind() != kind {
            return Err(busy.error());
        }
        self.stop_script();
        Ok(())
    }

    /// Ends the busy script, whatever it has written, once the running command has replied.
    pub fn stop_script(&mut self) {
        if let Some(busy) = &mut self.scripting.busy {
            busy.is_killed = true;
            self.unsettled = true;
        }
    }

    /// Whether a client that has gone must stay until its script ends.
    pub(in crate::engine) fn keep_for_script(&mut self, id: ClientId) -> bool {
        let busy = self.scripting.busy.as_mut().filter(|busy| busy.client == id);
        busy.map(|busy| busy.is_orphaned = true).is_some()
    }

    /// Runs the busy script for a tick's `budget`, or ends it if it was killed. False if it goes on.
    #[cold]
    pub(in crate::engine) fn continue_script(&mut self, budget: usize) -> bool {
        let Some(mut busy) = self.scripting.busy.take_if(|busy| busy.is_killed || budget > 0) else {
            return self.scripting.busy.is_none();
        };
        self.enter(busy.client);
        let (parked, now) =
            (self.clients.current_mut().parked.take(), self.keys.clock.sample_micros() / 1000);
        self.keys.clock.set(busy.run.time as f64);
        let work = budget as i64 * (WORK_PER_MILLISECOND / 1000);
        let ending =
            if busy.is_killed { Ok(busy.run.stop(KILLED)) } else { self.run_slice(&mut busy.run, work) };
        self.keys.clock.set(now as f64);
        let Ok(ending) = ending else {
            self.clients.current_mut().parked = parked;
            self.scripting.busy = Some(busy);
            return false;
        };
        let (mark, argv, millis) = (self.reply.mark(), busy.argv.borrow(), now - busy.run.time);
        self.end_run(busy.run, ending, &busy.name, argv[0]);
        if let Some(parked) = parked {
            self.stats.commands += 1;
            self.registry[parked.command].stats.calls += 1;
            self.record_duration(parked.command, &argv, millis.max(0) * 1000);
        }
        self.emit_effects();
        self.advance_modes(mark);
        self.deliver_reply_late(busy.client, mark);
        if busy.is_orphaned {
            self.closing.push(busy.client);
        }
        (self.unsettled, self.keys.schedule_changed) = (true, true);
        true
    }
}
