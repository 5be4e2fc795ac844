//! The options that promise durability, which only an engine with storage may take.

use super::Config;
use crate::error::{Error, Result};
use crate::text::parse_i64;

type Checked = std::result::Result<Vec<u8>, String>;

const NEEDS_STORAGE: &str = "this engine has no storage";

pub fn set_append_only(config: &mut Config, value: &[u8]) -> Checked {
    let value = value.to_ascii_lowercase();
    let is_on = value == b"yes";
    match config.storage {
        _ if !is_on && value != b"no" => Err("argument must be 'yes' or 'no'".into()),
        Some(false) if is_on => Err(NEEDS_STORAGE.into()),
        Some(true) if is_on != config.append_only => Err("it can be chosen only at start-up".into()),
        _ => {
            config.append_only = is_on;
            Ok(value)
        }
    }
}

/// Pairs of seconds and changes.
pub fn set_save_points(config: &mut Config, value: &[u8]) -> Checked {
    let mut words = value.split(|&byte| byte == b' ').filter(|_| !value.is_empty());
    while let Some(seconds) = words.next() {
        if parse_i64(seconds) < Some(1) || words.next().and_then(parse_i64) < Some(0) {
            return Err("Invalid save parameters".into());
        }
    }
    if !value.is_empty() && config.storage == Some(false) {
        Err(NEEDS_STORAGE.into())
    } else {
        Ok(value.into())
    }
}

impl Config {
    pub fn has_storage(&self) -> bool {
        self.storage == Some(true)
    }

    /// With storage, `appendonly` defaults to yes. Without, it is an error to have asked for that or for `save`.
    pub fn set_storage(&mut self, attached: bool) -> Result {
        if self.storage.is_none() && !attached && (self.append_only || !self.text("save").is_empty()) {
            return Err(Error::new(
                "ERR the config options 'appendonly' and 'save' need the option 'storage'",
            ));
        }
        let was_chosen = self.changed().any(|(name, _)| name == "appendonly");
        if self.storage.take() != Some(attached) && !(attached && was_chosen) {
            self.set(&[[b"appendonly", if attached { b"yes" } else { b"no" }]])?;
        }
        self.storage = Some(attached);
        Ok(())
    }
}
