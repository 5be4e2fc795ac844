//! Commands that ask the host's storage for work.

use crate::commands::prelude::*;
use crate::engine::Wait;
use crate::engine::snapshots::Purpose;
use crate::engine::storage::Occasion;
use crate::types::Kind;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::new("save", 1, save)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING | NO_MULTI)
            .doc("1.0.0", "Write a snapshot to storage, and reply once it is durable."),
        Command::new("bgsave", -1, bgsave)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING)
            .syntax("[SCHEDULE]")
            .doc("1.0.0", "Start writing a snapshot to storage."),
        Command::new("bgrewriteaof", 1, bgrewriteaof)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING)
            .doc("1.0.0", "Start replacing the log in storage by a snapshot."),
        Command::new("lastsave", 1, lastsave)
            .flags(LOADING | STALE | FAST)
            .acl(category::ADMIN | category::DANGEROUS)
            .tips("nondeterministic_output")
            .doc("1.0.0", "Give the Unix time of the last snapshot written to storage."),
    ],
};

fn save(cx: &mut Engine, args: &mut Args) -> Result {
    cx.require_storage("SAVE")?;
    save_and_wait(cx, args, Occasion::Save)
}

/// Parks the client until storage has a new snapshot.
pub fn save_and_wait(cx: &mut Engine, args: &Args, occasion: Occasion) -> Result {
    cx.wait(Wait {
        timeout_reply: |reply| reply.error(b"UNBLOCKED the wait ended before the snapshot was saved"),
        ..Wait::new(args.argv(), &[], Kind::String, None)
    })?;
    cx.request_storage(occasion);
    Ok(())
}

fn bgsave(cx: &mut Engine, args: &mut Args) -> Result {
    args.flag("SCHEDULE");
    args.finish()?;
    cx.require_storage("BGSAVE")?;
    start(cx, Occasion::BackgroundSave, "Background save", "Background saving started")
}

fn bgrewriteaof(cx: &mut Engine, _: &mut Args) -> Result {
    cx.require_storage("BGREWRITEAOF")?;
    let started = "Background append only file rewriting started";
    start(cx, Occasion::Rewrite, "Background append only file rewriting", started)
}

fn start(cx: &mut Engine, occasion: Occasion, name: &str, reply: &str) -> Result {
    if cx.storage.is_working_on(occasion) {
        return Err(Error::join(&[b"ERR ", name.as_bytes(), b" already in progress"]));
    }
    cx.request_storage(occasion);
    cx.reply.simple(reply);
    Ok(())
}

fn lastsave(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.int(cx.storage.saved_at.unwrap_or(cx.started_at) / 1000);
    Ok(())
}

/// DEBUG RELOAD: passes all data through a snapshot in memory.
pub fn reload(cx: &mut Engine, args: &Args) -> Result {
    if !args.is_empty() {
        return Err(Error::new("ERR DEBUG RELOAD takes no options in Redlet, as it reads no file"));
    }
    let snapshot = cx.save_snapshot(Purpose::Copy)?;
    cx.load_snapshot(&snapshot, Purpose::Copy)?;
    cx.reply.ok();
    Ok(())
}
