//! MULTI, EXEC and WATCH.

use super::prelude::*;
use crate::engine::Mode;

pub const FAMILY: Family = Family {
    group: Group::Transactions,
    commands: &[
        Command::new("multi", 1, multi)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | ALLOW_BUSY | UNQUEUED)
            .doc("1.2.0", "Start queueing commands, to run together at EXEC."),
        Command::new("exec", 1, exec)
            .flags(NO_SCRIPT | LOADING | STALE | SKIP_SLOWLOG | UNQUEUED)
            .doc("1.2.0", "Run the queued commands with nothing in between."),
        Command::new("discard", 1, discard)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | ALLOW_BUSY | UNQUEUED)
            .doc("2.0.0", "Drop the queued commands and leave the transaction."),
        Command::new("watch", -2, watch)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | ALLOW_BUSY | UNQUEUED)
            .keys(&[KeySpec::at(1, RO).range(-1, 1, 0)])
            .syntax("key:key [key:key ...]")
            .doc("2.2.0", "Make the next EXEC fail if any of these keys changes first."),
        Command::new("unwatch", 1, unwatch)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | ALLOW_BUSY)
            .doc("2.2.0", "Stop watching all keys."),
    ],
};

fn multi(cx: &mut Engine, _: &mut Args) -> Result {
    let transaction = &mut cx.clients.current_mut().transaction;
    if transaction.is_some() {
        return Err(Error::new("ERR MULTI calls can not be nested"));
    }
    *transaction = Some(Default::default());
    cx.reply.ok();
    Ok(())
}

fn exec(cx: &mut Engine, _: &mut Args) -> Result {
    let transaction =
        cx.clients.current_mut().transaction.take().ok_or(Error::new("ERR EXEC without MULTI"))?;
    let watches_hold = cx.watches_hold();
    cx.unwatch();
    if transaction.aborted {
        return Err(Error::new("EXECABORT Transaction discarded because of previous errors."));
    }
    if !watches_hold {
        cx.reply.null_array();
        return Ok(());
    }
    let outer = std::mem::replace(&mut cx.mode, Mode::Atomic);
    cx.reply.array(transaction.queue.len());
    for (command, argv) in transaction.queue {
        cx.reply.keep_a_line_free();
        let outcome = argv.lend(&mut |argv| {
            cx.authorize_queued(command, argv)?;
            cx.admit_nested(command, argv).map(|()| cx.call(command, argv))
        });
        if let Err(error) = outcome {
            cx.reply_error(&error);
        }
    }
    cx.mode = outer;
    Ok(())
}

fn discard(cx: &mut Engine, _: &mut Args) -> Result {
    if cx.clients.current().transaction.is_none() {
        return Err(Error::new("ERR DISCARD without MULTI"));
    }
    cx.discard_transaction();
    cx.reply.ok();
    Ok(())
}

fn watch(cx: &mut Engine, args: &mut Args) -> Result {
    if cx.clients.current().transaction.is_some() {
        return Err(Error::new("ERR WATCH inside MULTI is not allowed"));
    }
    for key in args.rest() {
        cx.watch(key);
    }
    cx.reply.ok();
    Ok(())
}

fn unwatch(cx: &mut Engine, _: &mut Args) -> Result {
    cx.unwatch();
    cx.reply.ok();
    Ok(())
}
