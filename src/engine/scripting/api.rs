//! The functions of the `redis` table.

use super::run::Session;
use super::sandbox::text_of;
use super::{ScriptCache, WORK_PER_MILLISECOND, from_reply};
use crate::engine::Engine;
use crate::engine::command::flags::{DENY_OOM, MAY_REPLICATE, NO_SCRIPT, WRITE};
use crate::engine::command::{CommandId, with_argv};
use crate::error::{Error, Result};
use crate::lua::{self, Host, Next, Value, Vm};
use crate::resp::Protocol;
use crate::text::{Decimal, double};

macro_rules! host_functions {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Api { $($name),* }
        const ALL: &[Api] = &[$(Api::$name),*];
    };
}

host_functions! {
    Call ProtectedCall Log SetResp Sha1Hex ErrorReply StatusReply SetRepl AclCheckCmd
    ReplicateCommands Breakpoint Debug RegisterFunction Clock UnknownName
}

pub const RUNNING: &[(&str, Api)] = &[
    ("call", Api::Call),
    ("pcall", Api::ProtectedCall),
    ("log", Api::Log),
    ("setresp", Api::SetResp),
    ("sha1hex", Api::Sha1Hex),
    ("error_reply", Api::ErrorReply),
    ("status_reply", Api::StatusReply),
    ("set_repl", Api::SetRepl),
    ("acl_check_cmd", Api::AclCheckCmd),
];
pub const ONLY_IN_SCRIPTS: &[(&str, Api)] =
    &[("replicate_commands", Api::ReplicateCommands), ("breakpoint", Api::Breakpoint), ("debug", Api::Debug)];
pub const LOADING: &[(&str, Api)] = &[("register_function", Api::RegisterFunction), ("log", Api::Log)];

/// The work that any command counts as, besides its bytes and its time.
const WORK_PER_CALL: usize = 60;

impl Api {
    pub fn from_id(id: u32) -> Self {
        ALL[id as usize]
    }
}

/// `{ name = text }`
#[inline(never)]
pub fn single_field(vm: &mut Vm, name: &str, text: &[u8]) -> lua::Result<Value> {
    let text = vm.string(text)?;
    from_reply::wrap(vm, name, text)
}

/// Raises `{ err = text }`, which has no position in it.
#[inline(never)]
pub fn raise(vm: &mut Vm, text: &str) -> lua::Error {
    single_field(vm, "err", &[b"ERR ", text.as_bytes()].concat())
        .map_or_else(|error| error, lua::Error::Raised)
}

/// The functions that need no running script.
pub fn call_standalone(vm: &mut Vm, api: Api) -> lua::Result<Next> {
    let (count, first) = (vm.argument_count(), vm.argument(1));
    match api {
        Api::Log => log(vm),
        Api::UnknownName => unknown_name(vm),
        Api::Sha1Hex if count == 1 => {
            let text = vm.to_string(first)?;
            let text = text.map_or(&[][..], |id| vm.bytes(id));
            let (digest, work) = (ScriptCache::digest(text), 100 + text.len());
            vm.charge(work)?;
            vm.give_string(&digest)
        }
        Api::Sha1Hex => Err(raise(vm, "wrong number of arguments")),
        Api::ErrorReply | Api::StatusReply => {
            let reply = match first.as_string() {
                Some(_) if count == 1 && api == Api::StatusReply => from_reply::wrap(vm, "ok", first)?,
                Some(_) if count == 1 => {
                    let text = with_error_code(text_of(vm, first));
                    single_field(vm, "err", &text)?
                }
                _ => single_field(vm, "err", b"ERR wrong number or type of arguments")?,
            };
            vm.give(reply)
        }
        Api::ReplicateCommands => vm.give(Value::TRUE),
        // As in Redis when no debugging session is on.
        Api::Breakpoint => vm.give(Value::FALSE),
        Api::Debug => vm.give_all(&[]),
        _ => Err(raise(vm, "redis.register_function can only be called on FUNCTION LOAD command")),
    }
}

/// A message of one word gets the code ERR.
fn with_error_code(text: &[u8]) -> Vec<u8> {
    let text = text.strip_prefix(b"-").unwrap_or(text);
    let (code, mut message) = match memchr::memchr(b' ', text) {
        Some(space) => (&text[..space], &text[space + 1..]),
        None => (&b"ERR"[..], text),
    };
    while let [b'\r' | b'\n', rest @ ..] | [rest @ .., b'\r' | b'\n'] = message {
        message = rest;
    }
    [code, b" ", message].concat()
}

/// The engine keeps no log, so this only checks the call.
fn log(vm: &mut Vm) -> lua::Result<Next> {
    let problem = match vm.to_number(vm.argument(1)) {
        _ if vm.argument_count() < 2 => "redis.log() requires two arguments or more.",
        None => "First argument must be a number (log level).",
        Some(level) if level > -1.0 && level < 4.0 => return vm.give_all(&[]),
        Some(_) => "Invalid log level.",
    };
    Err(raise(vm, problem))
}

fn unknown_name(vm: &mut Vm) -> lua::Result<Next> {
    if vm.argument_count() != 2 {
        return Err(vm.error("Wrong number of arguments to luaProtectedTableError", &[]));
    }
    Err(match vm.to_string(vm.argument(2))?.map(|name| crate::memory::quotable(vm.bytes(name)).to_vec()) {
        Some(name) => vm.error("Script attempted to access nonexistent global variable '{}'", &[&name]),
        None => vm.error("Second argument to luaProtectedTableError must be a string or number", &[]),
    })
}

/// The one argument of `setresp` or `set_repl`.
fn only_number(vm: &mut Vm, missing: &str) -> lua::Result<i64> {
    if vm.argument_count() != 1 {
        return Err(raise(vm, missing));
    }
    Ok(vm.to_number(vm.argument(1)).map_or(0, lua::truncate))
}

/// Lends the arguments as a command. `numbers` is where the text of numbers is kept meanwhile.
fn with_command<R>(vm: &Vm, numbers: &mut Vec<u8>, run: impl FnOnce(&[&[u8]]) -> Result<R>) -> Result<R> {
    if vm.arguments().is_empty() {
        return Err(Error::new("ERR Please specify at least one argument for this redis lib call"));
    }
    numbers.clear();
    for argument in vm.arguments().iter().filter(|argument| argument.as_string().is_none()) {
        let number = argument.as_number();
        add_number(
            numbers,
            number.ok_or(Error::new("ERR Lua redis lib command arguments must be strings or integers"))?,
        );
    }
    let mut numbers = numbers.split(|&byte| byte == b' ');
    let word = |argument: &Value| {
        argument.as_string().map_or_else(|| numbers.next().unwrap_or_default(), |id| vm.bytes(id))
    };
    with_argv(vm.arguments().iter().map(word), run)?
}

fn add_number(numbers: &mut Vec<u8>, number: f64) {
    let integer = number as i64;
    if integer as f64 == number && integer.unsigned_abs() <= 1 << 62 {
        numbers.extend_from_slice(&Decimal::new(integer));
    } else if number.is_nan() {
        numbers.extend_from_slice(if number.is_sign_negative() { b"-nan" } else { b"nan" });
    } else {
        numbers.extend_from_slice(&double::format(number));
    }
    numbers.push(b' ');
}

/// What a running script reaches the engine through.
pub struct ScriptHost<'a> {
    pub engine: &'a mut Engine,
    pub session: &'a mut Session,
    pub numbers: Vec<u8>,
}

impl Host for ScriptHost<'_> {
    fn call(&mut self, vm: &mut Vm, id: u32) -> lua::Result<Next> {
        match Api::from_id(id) {
            api @ (Api::Call | Api::ProtectedCall) => return self.call_command(vm, api == Api::Call),
            Api::AclCheckCmd => return self.check_permission(vm),
            Api::Clock => {
                let micros = self.engine.keys.clock.sample_micros() - self.engine.started_at * 1000;
                vm.spend(WORK_PER_CALL);
                return vm.give(Value::foreign_number(micros as f64 / 1e6));
            }
            Api::SetResp => {
                self.session.protocol = match only_number(vm, "redis.setresp() requires one argument.")? {
                    2 => Protocol::Resp2,
                    3 => Protocol::Resp3,
                    _ => return Err(raise(vm, "RESP version must be 2 or 3.")),
                };
            }
            Api::SetRepl => match only_number(vm, "redis.set_repl() requires one argument.")? {
                targets @ 0..=3 => self.session.has_effects = targets != 0,
                _ => {
                    return Err(raise(
                        vm,
                        "Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.",
                    ));
                }
            },
            api => return call_standalone(vm, api),
        }
        vm.give_all(&[])
    }
}

impl ScriptHost<'_> {
    fn call_command(&mut self, vm: &mut Vm, raises: bool) -> lua::Result<Next> {
        let Self { engine, session, numbers } = self;
        let mark = engine.reply.mark();
        engine.reply.protocol = session.protocol;
        let (reply, is_error) =
            match with_command(vm, numbers, |argv| Ok(engine.call_for_script(session, argv))) {
                Ok(work) => {
                    let bytes = engine.reply.since(mark);
                    let (reply, is_error) = (from_reply::convert(vm, bytes), bytes.starts_with(b"-"));
                    engine.reply.truncate(mark);
                    vm.spend(work);
                    (reply?, is_error)
                }
                Err(error) => (single_field(vm, "err", error.text())?, true),
            };
        if is_error && raises { Err(lua::Error::Raised(reply)) } else { vm.give(reply) }
    }

    fn check_permission(&mut self, vm: &mut Vm) -> lua::Result<Next> {
        let engine = &*self.engine;
        let permitted = with_command(vm, &mut self.numbers, |argv| {
            let id = engine.registry.resolve(argv, None);
            let id = id.map_err(|_| Error::new("ERR Invalid command passed to redis.acl_check_cmd()"))?;
            Ok(engine.is_permitted(id, argv))
        });
        match permitted {
            Ok(permitted) => vm.give(permitted.into()),
            Err(error) => Err(lua::Error::Raised(single_field(vm, "err", error.text())?)),
        }
    }
}

impl Engine {
    /// Runs a script's command, or replies why not. Returns the work that it counts as.
    fn call_for_script(&mut self, session: &mut Session, argv: &[&[u8]]) -> usize {
        let work = argv.iter().fold(WORK_PER_CALL, |work, word| (work + 4 + word.len() / 8).min(1 << 30));
        self.reply.keep_a_line_free();
        let Ok(id) = self.registry.resolve(argv, session.last_command) else {
            self.reply_error(&Error::new("ERR Unknown Redis command called from script"));
            return work;
        };
        session.last_command = Some(id);
        if let Err(error) = self.admit_from_script(session, id, argv) {
            self.registry[id].stats.rejected += 1;
            self.reply_error(&error);
            return work;
        }
        session.has_written |= self.registry[id].command.has(WRITE);
        let micros = self.registry[id].stats.micros;
        let withheld = self.keys.journal.effects.take_if(|_| !session.has_effects);
        self.call(id, argv);
        if withheld.is_some() {
            self.keys.journal.effects = withheld;
        }
        // Only the clock can tell that a command with a short reply, such as SINTERSTORE, was slow.
        let micros = (self.registry[id].stats.micros - micros).min(1 << 20) as usize;
        work + micros * (WORK_PER_MILLISECOND / 1000) as usize
    }

    fn admit_from_script(&mut self, session: &Session, id: CommandId, argv: &[&[u8]]) -> Result {
        let command = self.registry[id].command;
        if !command.accepts_count(argv.len()) {
            return Err(Error::new("ERR Wrong number of args calling Redis command from script"));
        }
        if command.has(NO_SCRIPT) {
            return Err(Error::new("ERR This Redis command is not allowed from script"));
        }
        self.authorize_in_script(id, argv)?;
        if session.is_read_only && command.has(WRITE | MAY_REPLICATE) {
            return Err(Error::new("ERR Write commands are not allowed from read-only scripts."));
        }
        // A script that has begun to write is not stopped half way, short of the bound on any one command.
        if command.has(WRITE) && !session.has_written {
            self.check_writable()?;
            if command.has(DENY_OOM) && session.checks_memory {
                self.memory_state.clone()?;
            }
        }
        self.admit_nested(id, argv)
    }
}
