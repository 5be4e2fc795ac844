//! The boundary with JavaScript. An instance holds one engine.
//!
//! Commands cross through buffers in linear memory; only cold, structured things use serde.

mod buffers;
mod calls;
mod compare;
mod inspect;
#[cfg(debug_assertions)]
mod panic_message;
mod persistence;
mod structured;

use std::cell::RefCell;

use wasm_bindgen::prelude::*;

use self::buffers::Buffers;
use crate::engine::Engine;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host)]
    fn now() -> f64;
    #[wasm_bindgen(js_namespace = host, js_name = fillSecurely)]
    fn fill_securely(bytes: &mut [u8]) -> bool;
    #[wasm_bindgen(js_namespace = host, js_name = takeFrame)]
    fn take_frame(kind: u8, client: u32, bytes: &[u8]);
}

struct Instance {
    engine: Engine,
    buffers: Buffers,
}

thread_local! {
    static INSTANCE: RefCell<Option<Instance>> = const { RefCell::new(None) };
}

/// An error as the string that a call throws.
fn refusal(error: crate::error::Error) -> JsValue {
    JsValue::from_str(String::from_utf8_lossy(error.text()).trim_start_matches("ERR "))
}

/// Runs one call from the host. `time` is Unix ms, or NaN if the host has not read its clock.
#[inline(always)]
fn with_instance<R>(time: f64, call: impl FnOnce(&mut Engine, &mut Buffers) -> R) -> R {
    INSTANCE.with_borrow_mut(
        #[inline(always)]
        |instance| {
            let Instance { engine, buffers } = instance.as_mut().expect("the host calls start first");
            engine.keys.clock.set(time);
            let result = call(engine, buffers);
            buffers.describe(engine);
            result
        },
    )
}
