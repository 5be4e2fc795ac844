//! The cold calls, which take or give JavaScript objects.

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use super::{Buffers, INSTANCE, Instance, fill_securely, now, refusal, take_frame, with_instance};
use crate::commands::FAMILIES;
use crate::engine::command::flags;
use crate::engine::{Connection, Engine};

#[derive(Deserialize)]
struct StartOptions {
    seed: f64,
    config: Vec<(String, String)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ConnectOptions {
    kind: String,
    address: Option<String>,
    local_address: Option<String>,
    trusted: Option<bool>,
    upstash: Option<bool>,
}

#[derive(Serialize)]
struct CommandDoc {
    name: &'static str,
    group: &'static str,
    arity: i8,
    flags: Vec<&'static str>,
    syntax: &'static str,
    summary: &'static str,
    since: &'static str,
}

/// Makes the engine and client 1, which is direct and trusted. Throws a string if an option is wrong.
#[wasm_bindgen]
pub fn start(options: JsValue) -> Result<(), JsValue> {
    let options: StartOptions = serde_wasm_bindgen::from_value(options)?;
    let config: Vec<_> =
        options.config.iter().map(|(name, value)| [name.as_bytes(), value.as_bytes()]).collect();
    let mut engine =
        Engine::new(FAMILIES, options.seed.to_bits(), &config, Box::new(now)).map_err(refusal)?;
    engine.fill_securely = fill_securely;
    engine.outbox.host = Some(take_frame);
    engine.connect(in_process(Connection { trusted: true, ..Connection::default() }));
    INSTANCE.set(Some(Instance { engine, buffers: Buffers::new() }));
    Ok(())
}

/// The new client's id, or 0 if there is no room for it.
#[wasm_bindgen]
pub fn connect(options: JsValue) -> Result<u32, JsValue> {
    let options: ConnectOptions = serde_wasm_bindgen::from_value(options)?;
    let connection = in_process(Connection {
        wire: options.kind == "wire",
        trusted: options.trusted.unwrap_or(false),
        upstash: options.upstash.unwrap_or(false),
        address: options.address.unwrap_or_default(),
        local_address: options.local_address.unwrap_or_default(),
    });
    Ok(with_instance(f64::NAN, |engine, _| engine.connect(connection).map_or(0, |id| id.0)))
}

/// Gives a client with no socket the addresses that tools parsing CLIENT LIST expect.
fn in_process(mut connection: Connection) -> Connection {
    for address in [&mut connection.address, &mut connection.local_address] {
        if address.is_empty() {
            address.push_str("127.0.0.1:0");
        }
    }
    connection
}

#[wasm_bindgen]
pub fn command_docs() -> Result<JsValue, JsValue> {
    let families = FAMILIES.iter().copied().flatten();
    let docs = families.flat_map(|family| {
        family.commands.iter().map(|command| CommandDoc {
            name: command.name,
            group: family.group.name(),
            arity: command.arity,
            flags: flags::names_of(command.flags, flags::NAMES).collect(),
            syntax: command.syntax,
            summary: command.summary,
            since: command.since,
        })
    });
    Ok(serde_wasm_bindgen::to_value(&docs.collect::<Vec<_>>())?)
}
