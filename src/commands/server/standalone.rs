//! Replication and module commands, as a lone Redis with nothing attached answers them.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::commands::shared::time::timeout_in_millis;
use crate::engine::Wait;
use crate::engine::command::{KeyRef, Keyword};
use crate::engine::storage::{Occasion, reply_durable};
use crate::resp::Reply;
use crate::types::Kind;

pub const REPLICATION: Family = Family {
    group: Group::Server,
    commands: &[
        Command::new("role", 1, role)
            .flags(NO_SCRIPT | LOADING | STALE | FAST)
            .acl(category::ADMIN | category::DANGEROUS)
            .doc("2.8.12", "Report that this is a master with no replicas."),
        Command::new("replicaof", 3, replicaof)
            .flags(ADMIN | NO_SCRIPT | STALE | NO_ASYNC_LOADING)
            .syntax("<host port:int | NO ONE>")
            .doc("5.0.0", "Only NO ONE is taken, as there is no replication."),
        Command::new("slaveof", 3, replicaof)
            .flags(ADMIN | NO_SCRIPT | STALE | NO_ASYNC_LOADING)
            .syntax("<host port:int | NO ONE>")
            .doc("1.0.0", "The old name of REPLICAOF."),
        Command::new("failover", -1, failover)
            .flags(ADMIN | NO_SCRIPT | STALE)
            .syntax("[TO host port:int [FORCE]] [ABORT] [TIMEOUT milliseconds:int]")
            .doc("6.2.0", "Always an error, as there are no replicas."),
        Command::new("sync", 1, no_replication)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING | NO_MULTI)
            .doc("1.0.0", "Always an error, as there is no replication."),
        Command::new("psync", -3, no_replication)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING | NO_MULTI)
            .syntax("replicationid offset:int")
            .doc("2.8.0", "Always an error, as there is no replication."),
        Command::new("replconf", -1, no_replication)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE | ALLOW_BUSY)
            .doc("3.0.0", "Always an error, as there is no replication."),
        Command::container("module").doc("4.0.0", "Redlet has no modules."),
        Command::new("module|list", 2, module_list)
            .flags(ADMIN | NO_SCRIPT)
            .tips("nondeterministic_output_order")
            .doc("4.0.0", "List the modules: there are none."),
        Command::new("module|load", -3, no_modules)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING)
            .syntax("path [arg [arg ...]]")
            .doc("4.0.0", "Always an error, as modules are native code."),
        Command::new("module|loadex", -3, no_modules)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING)
            .syntax("path [CONFIG name value [CONFIG name value ...]] [ARGS args [args ...]]")
            .doc("7.0.0", "Always an error, as modules are native code."),
        Command::new("module|unload", 3, no_modules)
            .flags(ADMIN | NO_SCRIPT | NO_ASYNC_LOADING)
            .syntax("name")
            .doc("4.0.0", "Always an error, as there are no modules."),
        Command::new("module|help", 2, help).flags(LOADING | STALE).doc("5.0.0", "List the subcommands."),
    ],
};

pub const KEYS: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("wait", 3, wait)
            .flags(BLOCKING)
            .acl(category::CONNECTION)
            .tips("request_policy:all_shards response_policy:agg_min")
            .syntax("numreplicas:int timeout:int")
            .doc("3.0.0", "Wait for replicas to take the last write; there are none, so the count is 0."),
        Command::new("waitaof", 4, waitaof)
            .flags(BLOCKING)
            .acl(category::CONNECTION)
            .tips("request_policy:all_shards response_policy:agg_min")
            .syntax("numlocal:int numreplicas:int timeout:int")
            .doc("7.2.0", "Wait for the last write to be durable here and on replicas."),
        Command::new("migrate", -6, migrate)
            .find_keys(migrate_keys)
            .flags(WRITE | MOVABLE_KEYS)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .keys(&[
                KeySpec::at(3, RW | ACCESS | DELETE),
                KeySpec::after("KEYS", -2, RW | ACCESS | DELETE | INCOMPLETE).range(-1, 1, 0),
            ])
            .tips("nondeterministic_output")
            .syntax("host port:int key:key destination-db:int timeout:int")
            .doc("2.6.0", "Always an error, as the engine opens no connections."),
    ],
};

fn role(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.array(3);
    cx.reply.text("master");
    cx.reply.int(0);
    cx.reply.array(0);
    Ok(())
}

fn replicaof(cx: &mut Engine, args: &mut Args) -> Result {
    if !(args.flag("NO") && args.flag("ONE")) {
        return no_replication(cx, args);
    }
    cx.reply.ok();
    Ok(())
}

fn failover(_: &mut Engine, args: &mut Args) -> Result {
    let aborts = args.len() == 1 && args.flag("ABORT");
    Err(Error::new(if aborts {
        "ERR No failover in progress."
    } else {
        "ERR FAILOVER requires connected replicas."
    }))
}

fn no_replication(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new("ERR Redlet does not support replication"))
}

fn module_list(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.array(0);
    Ok(())
}

fn no_modules(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new("ERR Redlet does not support modules"))
}

fn migrate(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new("ERR Redlet does not support MIGRATE: use DUMP and RESTORE"))
}

/// The key is the third argument, or else that is empty and the keys follow the KEYS option.
fn migrate_keys(argv: &[&[u8]]) -> Vec<KeyRef> {
    let (mut at, mut positions) = (6, 3..4);
    while let Some(word) = argv.get(at) {
        at += match &*Keyword::new(word) {
            b"AUTH" => 2,
            b"AUTH2" => 3,
            b"KEYS" => {
                positions = at + 1..if argv[3].is_empty() { argv.len() } else { 0 };
                break;
            }
            _ => 1,
        };
    }
    positions.map(|position| KeyRef { position, flags: RW | ACCESS | DELETE }).collect()
}

fn wait(cx: &mut Engine, args: &mut Args) -> Result {
    wait_for_replicas(cx, args.int()?, args, |reply| reply.int(0))
}

fn waitaof(cx: &mut Engine, args: &mut Args) -> Result {
    let (local, replicas) = (args.int_in(0..=1)?, args.count()?);
    let deadline = timeout_in_millis(args.clone().bytes()?, cx)?;
    if local == 1 && !cx.config.append_only {
        return Err(Error::new(
            "ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled.",
        ));
    }
    let is_durable = cx.is_flushed();
    let answer = if is_durable { reply_durable::<true> } else { reply_durable::<false> };
    if local == 0 || is_durable {
        return wait_for_replicas(cx, replicas as i64, args, answer);
    }
    cx.wait(Wait { timeout_reply: answer, ..Wait::new(args.argv(), &[], Kind::String, deadline) })?;
    cx.request_storage(if replicas == 0 { Occasion::WaitForLog } else { Occasion::WaitForReplicas });
    Ok(())
}

/// No replica will ever answer, so asking for one waits out the timeout.
fn wait_for_replicas(cx: &mut Engine, replicas: i64, args: &mut Args, answer: fn(&mut Reply)) -> Result {
    let deadline = timeout_in_millis(args.bytes()?, cx)?;
    if replicas <= 0 {
        answer(&mut cx.reply);
        return Ok(());
    }
    cx.wait(Wait { timeout_reply: answer, ..Wait::new(args.argv(), &[], Kind::String, deadline) })
}
