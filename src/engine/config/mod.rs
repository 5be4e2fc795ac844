//! The configuration: every option's text for CONFIG GET, and typed fields for those that the engine acts on.

mod option;
mod storage;
mod table;

pub use option::{Setting, parse_memory};

use super::Connection;
use super::limits::OutputLimits;
use super::notifications::EventFilter;
use crate::error::{Error, Result, quoted};
use crate::keyspace::Settings;
use crate::types::Thresholds;

#[derive(Clone, Copy, Default)]
pub enum Allowed {
    #[default]
    Never,
    Always,
    Locally,
}

impl Allowed {
    pub fn allows(self, connection: &Connection) -> bool {
        let is_local = !connection.wire
            || ["127.", "[::1]", "/"].iter().any(|start| connection.address.starts_with(start));
        matches!((self, is_local), (Self::Always, _) | (Self::Locally, true))
    }
}

#[derive(Clone, Default)]
pub struct Config {
    /// The options that were set, by their place in the table, in the form that CONFIG GET gives.
    texts: Vec<(usize, Box<[u8]>)>,
    pub keyspace: Settings,
    pub thresholds: Thresholds,
    pub scripts: super::scripting::Settings,
    pub databases: usize,
    /// Whether the engine has storage; unknown until the host has said.
    storage: Option<bool>,
    pub append_only: bool,
    pub maxclients: usize,
    pub proto_max_bulk_len: u64,
    pub client_query_buffer_limit: u64,
    pub slowlog_log_slower_than: i64,
    pub slowlog_max_len: usize,
    pub latency_threshold_millis: i64,
    pub min_replicas_to_write: usize,
    pub debug_command: Allowed,
    pub events: EventFilter,
    pub output_limits: OutputLimits,
    /// In seconds; 0 for none.
    pub idle_timeout: i64,
    pub tracking_max_keys: usize,
    pub acl_log_max_len: usize,
    /// Whether a new user starts with every channel.
    pub acl_all_channels: bool,
}

impl Config {
    /// The defaults, changed by start-up options, which may name options that CONFIG SET may not.
    pub fn new(options: &[[&[u8]; 2]]) -> Result<Self> {
        let mut config = Self::default();
        for setting in table::SETTINGS {
            setting.apply_default(&mut config);
        }
        for &[name, value] in options {
            let index =
                find(name).ok_or_else(|| Error::join(&[b"ERR unknown config option '", name, b"'"]))?;
            config.set_one(index, value).map_err(|reason| {
                Error::join(&[b"ERR bad value for config option '", name, b"': ", reason.as_bytes()])
            })?;
        }
        Ok(config)
    }

    /// CONFIG SET: all of the options, or none.
    pub fn set(&mut self, options: &[[&[u8]; 2]]) -> Result {
        let failed = |name: &[u8], reason: &str| {
            let start = b"ERR CONFIG SET failed (possibly related to argument '";
            Error::join(&[start, quoted(name, usize::MAX), b"') - ", reason.as_bytes()])
        };
        let mut indexes = Vec::new();
        for &[name, _] in options {
            let index = find(name).ok_or_else(|| {
                let start = b"ERR Unknown option or number of arguments for CONFIG SET - '";
                Error::join(&[start, quoted(name, usize::MAX), b"'"])
            })?;
            if let Some(reason) = table::SETTINGS[index].refusal() {
                return Err(failed(name, reason));
            }
            if indexes.contains(&index) {
                return Err(failed(name, "duplicate parameter"));
            }
            indexes.push(index);
        }
        let mut changed = self.clone();
        for (index, &[name, value]) in indexes.into_iter().zip(options) {
            changed.set_one(index, value).map_err(|reason| failed(&name.to_ascii_lowercase(), &reason))?;
        }
        *self = changed;
        Ok(())
    }

    /// Every option under each of its names, with its value.
    pub fn all(&self) -> impl Iterator<Item = (&'static str, &[u8])> {
        let settings = table::SETTINGS.iter().enumerate();
        settings
            .flat_map(|(index, setting)| setting.names().map(move |name| (name, index)))
            .map(|(name, index)| (name, self.text_at(index)))
    }

    /// An option's value as CONFIG GET gives it; empty if there is no such option.
    pub fn text(&self, name: &str) -> &[u8] {
        find(name.as_bytes()).map_or(&[], |index| self.text_at(index))
    }

    /// The options that have been set, with their values.
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, &[u8])> {
        self.texts.iter().filter_map(|(index, text)| Some((table::SETTINGS[*index].names().next()?, &**text)))
    }

    fn text_at(&self, index: usize) -> &[u8] {
        let set = self.texts.iter().find(|(other, _)| *other == index);
        set.map_or(table::SETTINGS[index].default.as_bytes(), |(_, text)| text)
    }

    fn set_one(&mut self, index: usize, value: &[u8]) -> std::result::Result<(), String> {
        let text = table::SETTINGS[index].apply(self, value)?;
        self.texts.retain(|(other, _)| *other != index);
        self.texts.push((index, text.into()));
        Ok(())
    }
}

fn find(name: &[u8]) -> Option<usize> {
    table::SETTINGS
        .iter()
        .position(|setting| setting.names().any(|known| known.as_bytes().eq_ignore_ascii_case(name)))
}
