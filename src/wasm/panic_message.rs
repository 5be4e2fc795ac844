//! The dev build prints a panic's message, where the release build only traps.

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn error(message: &str);
}

#[wasm_bindgen(start)]
fn print_panics() {
    std::panic::set_hook(Box::new(|panic| error(&panic.to_string())));
}
