//! TIME, MONITOR, LOLWUT and SHUTDOWN.

use crate::commands::persistence::save::save_and_wait;
use crate::commands::prelude::*;
use crate::engine::storage::Occasion;
use crate::engine::{ClientId, Frame, Mode, REDIS_VERSION};

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::new("time", 1, time)
            .flags(LOADING | STALE | FAST)
            .tips("nondeterministic_output")
            .doc("2.6.0", "Read the engine's clock, as Unix seconds and microseconds."),
        Command::new("monitor", 1, monitor)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .doc("1.0.0", "Watch every command that the engine runs."),
        Command::new("lolwut", -1, lolwut)
            .flags(READONLY | FAST)
            .syntax("[VERSION version:int]")
            .doc("5.0.0", "Show the version, under a small drawing."),
        Command::new("shutdown", -1, shutdown)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE | NO_MULTI | ALLOW_BUSY)
            .syntax("[NOSAVE | SAVE] [NOW] [FORCE] [ABORT]")
            .doc("1.0.0", "Drop every connection, and stop the server if there is one."),
    ],
};

fn time(cx: &mut Engine, _: &mut Args) -> Result {
    let now = cx.now();
    cx.reply.bulks(&[&Decimal::new(now / 1000), &Decimal::new(now % 1000 * 1000)]);
    Ok(())
}

fn monitor(cx: &mut Engine, _: &mut Args) -> Result {
    if cx.mode == Mode::Atomic {
        return Err(Error::new("ERR MONITOR isn't allowed for DENY BLOCKING client"));
    }
    let client = cx.clients.current_mut();
    // Redis does not answer a client that is monitoring already.
    if !std::mem::replace(&mut client.monitoring, true) {
        cx.monitors.push(client.id);
        cx.reply.ok();
    }
    Ok(())
}

fn lolwut(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() >= 2 && args.flag("VERSION") {
        args.int()?;
    }
    let mut text = String::new();
    for _ in 0..6 {
        text.extend((0..40).map(|_| if cx.rng.below(2) == 0 { '/' } else { '\\' }).chain(['\n']));
    }
    text += &format!("Redlet {}, as Redis ver. {REDIS_VERSION}\n", env!("CARGO_PKG_VERSION"));
    cx.reply.verbatim(text.as_bytes());
    Ok(())
}

fn shutdown(cx: &mut Engine, args: &mut Args) -> Result {
    let (mut save, mut no_save, mut abort, mut hurry) = (false, false, false, false);
    while let Some(word) = args.keyword() {
        match &*word {
            b"SAVE" => save = true,
            b"NOSAVE" => no_save = true,
            b"NOW" | b"FORCE" => hurry = true,
            b"ABORT" => abort = true,
            _ => return Err(error::SYNTAX),
        }
    }
    if (save && no_save) || (abort && (save || no_save || hurry)) {
        return Err(error::SYNTAX);
    }
    if let Some(busy) = cx.scripting.busy.as_ref().filter(|_| !no_save && !abort) {
        return Err(busy.error());
    }
    if abort {
        return Err(Error::new("ERR No shutdown in progress."));
    }
    if save {
        cx.require_storage("SHUTDOWN SAVE")?;
        return save_and_wait(cx, args, Occasion::Shutdown);
    }
    cx.stop_script();
    cx.outbox.add(Frame::Shutdown, ClientId::default(), &[]);
    Ok(())
}
