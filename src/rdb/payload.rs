//! What DUMP and FUNCTION DUMP give: records, then the version and a checksum.

use super::fault::Fault;
use super::format::{checksum, tag, version};
use super::read_value::read_entry;
use super::reader::Reader;
use super::write_value::write_value;
use super::writer::Writer;
use crate::error::{Error, OUT_OF_MEMORY, OVER_MAXMEMORY, Result};
use crate::keyspace::{Entry, Keyspace};
use crate::memory::Limit;
use crate::types::Thresholds;

const BAD_FOOTER: &str = "ERR DUMP payload version or checksum are wrong";
const BAD_DATA: &str = "ERR Bad data format";

pub fn dump(entry: &Entry) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    write_value(&mut out, entry, false);
    finish(out)
}

pub fn dump_libraries(sources: &[&[u8]]) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    out.libraries(sources);
    finish(out)
}

fn finish(mut out: Writer) -> Result<Vec<u8>> {
    out.raw(&out.version().to_le_bytes());
    out.seal()
}

/// The payload's value as an entry for `key`.
pub fn restore(payload: &[u8], key: &[u8], keys: &Keyspace, limits: &Thresholds) -> Result<Entry> {
    let mut input = open(payload, keys.settings.memory)?;
    let entry = input.byte().and_then(|tag| read_entry(&mut input, tag, key, keys, limits));
    entry.and_then(|entry| entry.ok_or(Fault::Damaged)).map_err(|fault| refusal(BAD_DATA, fault))
}

/// The source of each library.
pub fn restore_libraries(payload: &[u8], limit: Limit) -> Result<Vec<Vec<u8>>> {
    let (mut input, mut sources) = (open(payload, limit)?, Vec::new());
    while let Ok(tag) = input.byte() {
        sources.try_reserve(1).map_err(|_| OUT_OF_MEMORY)?;
        sources.push(match tag {
            tag::LIBRARY => {
                input.string().map_err(|fault| refusal("ERR Failed loading library payload", fault))?.to_vec()
            }
            tag::LIBRARY_DRAFT => return Err(Error::new("ERR Pre-GA function format not supported")),
            _ => return Err(Error::new("ERR given type is not a function")),
        });
    }
    Ok(sources)
}

fn open(payload: &[u8], limit: Limit) -> Result<Reader<'_>> {
    let is_intact = |&(body, sum): &(&[u8], &[u8; 8])| checksum(body) == u64::from_le_bytes(*sum);
    let body = payload.split_last_chunk().filter(is_intact).and_then(|(body, _)| body.split_last_chunk());
    let (records, version) = body.ok_or(Error::new(BAD_FOOTER))?;
    match u16::from_le_bytes(*version) {
        ..=version::NEWEST => Ok(Reader::new(records, limit)),
        newer => Err(refusal(BAD_FOOTER, Fault::Version(newer))),
    }
}

/// Redis's `text`, with the cause if the payload is sound and only Redlet cannot take it.
fn refusal(text: &'static str, fault: Fault) -> Error {
    match fault {
        Fault::OutOfMemory => OUT_OF_MEMORY,
        Fault::OverMaxmemory => OVER_MAXMEMORY,
        Fault::Module(_) | Fault::Version(_) => format!("{text}: {fault}").into(),
        _ => Error::new(text),
    }
}
