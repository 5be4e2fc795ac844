//! What each fuzz target does with its input. targets.mjs does the same to the wasm build.

use std::cell::Cell;

use crc::{CRC_64_REDIS, Crc};
use redlet::commands::FAMILIES;
use redlet::engine::snapshots::Purpose;
use redlet::engine::{ClientId, Connection, Engine, Mode};
use redlet::text::glob;

const NOW: f64 = 2e12;
const RDB_VERSION: [u8; 2] = [12, 0];
static CRC: Crc<u64> = Crc::<u64>::new(&CRC_64_REDIS);

fn words(line: &str) -> Vec<&[u8]> {
    line.split(' ').map(str::as_bytes).collect()
}

thread_local! {
    /// Most inputs are refused and change nothing, and a new engine costs more than they do.
    static UNCHANGED: Cell<Option<Session>> = const { Cell::new(None) };
}

/// Runs `attempt` on an engine with no data. It returns whether it may have changed that engine.
fn on_clean_engine(attempt: impl FnOnce(&mut Session) -> bool) {
    let mut session = UNCHANGED.take().unwrap_or_else(|| Session::new(false));
    if !attempt(&mut session) {
        UNCHANGED.set(Some(session));
    }
}

struct Session {
    engine: Engine,
    client: ClientId,
}

impl Session {
    fn new(wire: bool) -> Self {
        let settings = include_str!("../shared/config.txt").lines().map(words);
        let settings: Vec<_> = settings.map(|words| [words[0], words[1]]).collect();
        let mut engine = Engine::new(FAMILIES, 1, &settings, Box::new(|| NOW)).expect("valid settings");
        let client = engine.connect(Connection { wire, ..Connection::default() }).expect("room for a client");
        Self { engine, client }
    }

    fn run(&mut self, argv: &[&[u8]]) -> &[u8] {
        self.engine.reply.clear();
        self.engine.exec(self.client, argv, Mode::Immediate);
        self.engine.reply.as_bytes()
    }

    /// Whatever a file was allowed to hold must be safe to save, load again, read and change.
    fn probe(&mut self) {
        if let Ok(saved) = self.engine.save_snapshot(Purpose::File) {
            self.engine.load_snapshot(&saved, Purpose::File).expect("our own snapshot loads");
        }
        for line in include_str!("../shared/probes.txt").lines() {
            self.run(&words(line));
        }
    }
}

/// The first byte is the size of the chunks in which the rest arrives.
pub fn resp(input: &[u8]) {
    let Some((&size, bytes)) = input.split_first() else { return };
    let Session { mut engine, client } = Session::new(true);
    for chunk in bytes.chunks(usize::from(size) + 1) {
        engine.feed(client, chunk);
        engine.outbox.clear();
    }
    engine.tick(100);
    engine.disconnect(client);
}

/// A snapshot without its checksum.
pub fn rdb(input: &[u8]) {
    on_clean_engine(|session| {
        let loaded = session.engine.load_snapshot(&[input, &[0; 8]].concat(), Purpose::File);
        loaded.map(|()| session.probe()).is_ok()
    });
}

/// A payload without its version and checksum.
pub fn restore(input: &[u8]) {
    let body = [input, &RDB_VERSION].concat();
    let payload = [&body[..], &CRC.checksum(&body).to_le_bytes()].concat();
    on_clean_engine(|session| {
        let has_libraries = session.run(&[b"FUNCTION", b"RESTORE", &payload]) == b"+OK\r\n";
        let has_key = session.run(&[b"RESTORE", b"k", b"0", &payload]) == b"+OK\r\n";
        if has_key {
            session.probe();
        }
        has_key || has_libraries
    });
}

pub fn lua(input: &[u8]) {
    on_clean_engine(|session| {
        !session.run(&[b"EVAL", input, b"1", b"k", b"a"]).starts_with(b"-ERR Error compiling")
    });
}

fn decode(script: &[u8], input: &[u8]) {
    on_clean_engine(|session| {
        session.run(&[b"EVAL", script, b"0", input]);
        false
    });
}

pub fn cjson(input: &[u8]) {
    decode(include_bytes!("../shared/cjson.lua"), input);
}

pub fn cmsgpack(input: &[u8]) {
    decode(include_bytes!("../shared/cmsgpack.lua"), input);
}

/// A pattern, a newline and a text.
pub fn glob(input: &[u8]) {
    let mut parts = input.splitn(2, |&byte| byte == b'\n');
    let (pattern, text) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    glob::matches_ignoring_case(pattern, text);
    if glob::matches(pattern, text) {
        assert!(glob::matches(&[b"?", pattern].concat(), &[b"x", text].concat()));
    }
    let escaped: Vec<_> = text.iter().flat_map(|&byte| [b'\\', byte]).collect();
    assert!(glob::matches(&escaped, text));
}
