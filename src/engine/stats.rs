//! The counters that INFO shows.

use super::command::CommandId;
use super::latency::Buckets;

/// Scripts can invent error codes without end; past this many, new ones are only counted in the total.
const MAX_ERROR_CODES: usize = 128;

#[derive(Default)]
pub struct Stats {
    pub commands: u64,
    pub connections: u64,
    pub rejected_connections: u64,
    pub query_buffer_disconnections: u64,
    pub output_buffer_disconnections: u64,
    pub denied_logins: u64,
    pub denied_commands: u64,
    pub denied_keys: u64,
    pub denied_channels: u64,
    pub input_bytes: u64,
    pub output_bytes: u64,
    pub evicted_scripts: u64,
    pub errors: u64,
    pub histograms: Vec<(CommandId, Buckets)>,
    /// Sorted by code.
    pub errors_by_code: Vec<(Box<[u8]>, u64)>,
}

impl Stats {
    pub fn count_error(&mut self, text: &[u8]) {
        self.errors += 1;
        let code =
            text.iter().take(31).position(|&byte| byte == b' ').map_or(&b"ERR"[..], |end| &text[..end]);
        match self.errors_by_code.binary_search_by(|(known, _)| (**known).cmp(code)) {
            Ok(index) => self.errors_by_code[index].1 += 1,
            Err(index) if self.errors_by_code.len() < MAX_ERROR_CODES => {
                self.errors_by_code.insert(index, (code.into(), 1));
            }
            Err(_) => {}
        }
    }
}
