//! The longest common subsequence of two strings.

use std::ops::Range;

use crate::commands::prelude::*;
use crate::keyspace::Entry;
use crate::resp::Reply;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::String,
    commands: &[Command::new("lcs", -3, lcs)
        .flags(READONLY)
        .keys(&[KeySpec::at(1, RO | ACCESS).range(1, 1, 0)])
        .syntax("key1:key key2:key [LEN] [IDX] [MINMATCHLEN min-match-len:int] [WITHMATCHLEN]")
        .doc("7.0.0", "Find the longest sequence of bytes that two strings both hold, in order.")],
};

#[derive(Default)]
struct Options {
    len: bool,
    indexes: bool,
    least_run: i64,
    with_run_len: bool,
}

/// A stretch of the subsequence that is unbroken in both strings.
struct Run {
    first: Range<usize>,
    second: Range<usize>,
}

fn lcs(cx: &mut Engine, args: &mut Args) -> Result {
    let keys = [args.bytes()?, args.bytes()?];
    if keys.map(|key| cx.keys.string(key).is_err()).contains(&true) {
        return Err(Error::new("ERR The specified keys must contain string values"));
    }
    let options = parse_options(args)?;
    let [first, second] =
        keys.map(|key| cx.keys.held(key).and_then(Entry::as_str).unwrap_or(Str::Bytes(b"")).bytes());
    let cells = (first.len() as u64 + 1) * (second.len() as u64 + 1);
    if cells > cx.config.proto_max_bulk_len.min(u32::MAX.into()) / 4 {
        return Err(Error::new(
            "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len",
        ));
    }
    crate::memory::borrow(cells / 8 + 4 * second.len() as u64)?;

    let runs = common_runs(&first, &second);
    let len = runs.iter().map(|run| run.first.len()).sum();
    if options.indexes {
        reply_with_runs(&mut cx.reply, &runs, len, &options);
    } else if options.len {
        cx.reply.count(len);
    } else {
        cx.reply
            .bulk(&runs.iter().rev().flat_map(|run| &first[run.first.clone()]).copied().collect::<Vec<_>>());
    }
    Ok(())
}

fn parse_options(args: &mut Args) -> Result<Options> {
    let mut options = Options::default();
    while let Some(word) = args.keyword() {
        match &*word {
            b"LEN" => options.len = true,
            b"IDX" => options.indexes = true,
            b"WITHMATCHLEN" => options.with_run_len = true,
            b"MINMATCHLEN" => options.least_run = args.int()?,
            _ => return Err(error::SYNTAX),
        }
    }
    if options.len && options.indexes {
        return Err(Error::new("ERR If you want both the length and indexes, please just use IDX."));
    }
    Ok(options)
}

/// The runs, last first. One row of lengths is kept, and one bit a cell to find the way back.
fn common_runs(first: &[u8], second: &[u8]) -> Vec<Run> {
    let mut skips_first = vec![0u8; (first.len() * second.len()).div_ceil(8)];
    let mut row = vec![0u32; second.len()];
    let mut cell = 0;
    for byte in first {
        let (mut diagonal, mut left) = (0, 0);
        for (other, above) in second.iter().zip(&mut row) {
            skips_first[cell / 8] |= u8::from(*above > left) << (cell % 8);
            left = if byte == other { diagonal + 1 } else { left.max(*above) };
            diagonal = std::mem::replace(above, left);
            cell += 1;
        }
    }
    let mut runs = Vec::new();
    let (mut i, mut j) = (first.len(), second.len());
    while i > 0 && j > 0 {
        let shared =
            first[..i].iter().rev().zip(second[..j].iter().rev()).take_while(|(a, b)| a == b).count();
        let cell = (i - 1) * second.len() + j - 1;
        if shared > 0 {
            runs.push(Run { first: i - shared..i, second: j - shared..j });
            (i, j) = (i - shared, j - shared);
        } else if skips_first[cell / 8] >> (cell % 8) & 1 == 1 {
            i -= 1;
        } else {
            j -= 1;
        }
    }
    runs
}

fn reply_with_runs(reply: &mut Reply, runs: &[Run], len: usize, options: &Options) {
    let shown = runs.iter().filter(|run| run.first.len() as i64 >= options.least_run);
    reply.map(2);
    reply.text("matches");
    reply.array(shown.clone().count());
    for run in shown {
        reply.array(2 + usize::from(options.with_run_len));
        for span in [&run.first, &run.second] {
            reply.array(2);
            reply.count(span.start);
            reply.count(span.end - 1);
        }
        if options.with_run_len {
            reply.count(run.first.len());
        }
    }
    reply.text("len");
    reply.count(len);
}
