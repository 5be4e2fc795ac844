//! The calls for snapshots and storage. Bytes come in through the request buffer; a refusal is a thrown string.

use wasm_bindgen::prelude::*;

use super::calls::status;
use super::{refusal, with_instance};
use crate::engine::Engine;
use crate::engine::snapshots::Purpose;

fn purpose(is_copy: bool) -> Purpose {
    if is_copy { Purpose::Copy } else { Purpose::File }
}

fn with_request(
    len: usize,
    time: f64,
    action: &dyn Fn(&mut Engine, &[u8]) -> crate::error::Result,
) -> Result<u32, JsValue> {
    with_instance(time, |engine, buffers| {
        let outcome = action(engine, &buffers.request[..len]);
        buffers.release_request();
        outcome.map_err(refusal)?;
        engine.settle();
        Ok(status(engine))
    })
}

#[wasm_bindgen]
pub fn save_snapshot(is_copy: bool, time: f64) -> Result<Vec<u8>, JsValue> {
    with_instance(time, |engine, _| engine.save_snapshot(purpose(is_copy)).map_err(refusal))
}

#[wasm_bindgen]
pub fn load_snapshot(len: usize, is_copy: bool, time: f64) -> Result<u32, JsValue> {
    with_request(len, time, &|engine, bytes| engine.load_snapshot(bytes, purpose(is_copy)))
}

#[wasm_bindgen]
pub fn replay(len: usize, time: f64) -> Result<u32, JsValue> {
    with_request(len, time, &Engine::replay)
}

#[wasm_bindgen]
pub fn set_replaying(on: bool, time: f64) -> u32 {
    with_instance(time, |engine, _| {
        engine.set_replaying(on);
        status(engine)
    })
}

#[wasm_bindgen]
pub fn set_storage_state(attached: bool, failure: Option<String>) -> Result<(), JsValue> {
    let failure = failure.as_ref().map(String::as_bytes);
    with_instance(f64::NAN, |engine, _| engine.set_storage_state(attached, failure).map_err(refusal))
}

#[wasm_bindgen]
pub fn storage_done(ticket: u32, failure: Option<String>, time: f64) -> u32 {
    with_instance(time, |engine, _| {
        engine.storage_done(ticket, failure.as_ref().map(String::as_bytes));
        status(engine)
    })
}

/// As CONFIG GET gives it.
#[wasm_bindgen]
pub fn setting(name: &str) -> String {
    with_instance(f64::NAN, |engine, _| String::from_utf8_lossy(engine.config.text(name)).into_owned())
}

/// The names of the options that have been set, each followed by a space.
#[wasm_bindgen]
pub fn changed_settings() -> String {
    with_instance(f64::NAN, |engine, _| engine.config.changed().flat_map(|(name, _)| [name, " "]).collect())
}
