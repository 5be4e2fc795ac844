//! Looking inside HyperLogLogs.

use super::counting::open;
use crate::commands::prelude::*;
use crate::types::hyperloglog::{self as hll, REGISTERS, sparse};

pub const FAMILY: Family = Family {
    group: Group::HyperLogLog,
    commands: &[
        Command::new("pfdebug", 3, pfdebug)
            .flags(WRITE | DENY_OOM | ADMIN)
            .keys(&[KeySpec::at(2, RW | ACCESS)])
            .syntax("subcommand key:key")
            .doc("2.8.9", "Show a HyperLogLog's encoding, runs or registers, or make it dense."),
        Command::new("pfselftest", 1, pfselftest)
            .flags(ADMIN)
            .doc("2.8.9", "Check that both encodings agree, and that estimates are close."),
    ],
};

fn pfdebug(cx: &mut Engine, args: &mut Args) -> Result {
    let (action, key) = (args.keyword().ok_or(error::SYNTAX)?, args.bytes()?);
    cx.keys.peek(key).ok_or(Error::new("ERR The specified key does not exist"))?;
    let mut string = open(&mut cx.keys, key)?;
    let was_sparse = !hll::is_dense(&string);
    if was_sparse && matches!(&*action, b"GETREG" | b"TODENSE") {
        hll::make_dense(&mut string.0)?;
        string.report(None, false);
    }
    match &*action {
        b"ENCODING" => cx.reply.simple(if was_sparse { "sparse" } else { "dense" }),
        b"TODENSE" => cx.reply.flag(was_sparse),
        b"GETREG" => {
            let mut registers = [0; REGISTERS];
            hll::merge_into(&string, &mut registers)?;
            cx.reply.array(REGISTERS);
            registers.iter().for_each(|&value| cx.reply.count(value.into()));
        }
        b"DECODE" if !was_sparse => return Err(Error::new("ERR HLL encoding is not sparse")),
        b"DECODE" => {
            // More runs than registers are corrupt, and their text could be many times the string's size.
            let runs = sparse::runs(hll::body(&string)).take(2 * REGISTERS);
            let text = runs.fold(String::new(), |text, sparse::Run { value, len, size }| match value {
                0 => text + &format!("{}:{len} ", if size == 1 { "z" } else { "Z" }),
                _ => text + &format!("v:{value},{len} "),
            });
            cx.reply.text(text.trim_ascii_end());
        }
        _ => {
            let action = error::quoted(action.original, usize::MAX);
            return Err(Error::join(&[b"ERR Unknown PFDEBUG subcommand '", action, b"'"]));
        }
    }
    Ok(())
}

fn pfselftest(cx: &mut Engine, _: &mut Args) -> Result {
    let (mut sparse, mut dense) = (hll::EMPTY.to_vec(), hll::EMPTY.to_vec());
    hll::make_dense(&mut dense)?;
    let mut added = 0;
    for goal in [1i64, 10, 100, 1000, 10_000, 100_000] {
        for element in added..goal {
            hll::add(&mut sparse, &element.to_le_bytes(), 3000)?;
            hll::add(&mut dense, &element.to_le_bytes(), 0)?;
        }
        added = goal;
        let count = hll::recount(&mut dense)?;
        if count != hll::recount(&mut sparse)? {
            return Err(Error::new("TESTFAILED the sparse and dense encodings disagree"));
        }
        // Six standard errors.
        if count.abs_diff(goal) > goal as u64 / 20 {
            return Err(Error::new("TESTFAILED an estimate is too far from the true count"));
        }
    }
    cx.reply.ok();
    Ok(())
}
