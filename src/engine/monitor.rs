//! The stream of commands that MONITOR shows.

use std::io::Write;

use super::Engine;
use super::command::Command;
use super::command::flags::{ADMIN, SKIP_MONITOR};
use super::redaction::redacted;

impl Engine {
    #[cold]
    pub(super) fn show_to_monitors(&mut self, command: &Command, argv: &[&[u8]]) {
        if !command.has(ADMIN | SKIP_MONITOR) {
            self.monitor(argv);
        }
    }

    /// Shows a call to every monitor. A command that runs others calls this itself, to come before them.
    pub fn monitor(&mut self, argv: &[&[u8]]) {
        if self.monitors.is_empty() {
            return;
        }
        let now = self.keys.clock.now();
        let source = if self.in_script { "lua" } else { &self.clients.current().connection.address };
        let mut line =
            format!("+{}.{:03}000 [{} {source}]", now / 1000, now % 1000, self.keys.selected()).into_bytes();
        for argument in redacted(argv) {
            line.push(b' ');
            quote(argument, &mut line);
        }
        line.extend_from_slice(b"\r\n");
        for id in self.monitors.clone() {
            self.push(id, &line);
        }
    }
}

/// Writes bytes in double quotes, escaped so that an inline request would read them back.
pub fn quote(bytes: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b'\r' => out.extend(b"\\r"),
            b'\t' => out.extend(b"\\t"),
            7 => out.extend(b"\\a"),
            8 => out.extend(b"\\b"),
            b' '..=b'~' => out.push(byte),
            _ => drop(write!(out, "\\x{byte:02x}")),
        }
    }
    out.push(b'"');
}
