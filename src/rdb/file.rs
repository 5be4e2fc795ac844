//! A whole snapshot: a header, records, and a checksum.

use super::fault::{Fault, Parsed, ensure};
use super::format::{checksum, tag, version};
use super::read_value::read_entry;
use super::reader::Reader;
use super::write_value::write_value;
use super::writer::Writer;
use crate::error::Result;
use crate::keyspace::{Database, Keyspace, Ranking};
use crate::memory::Limit;
use crate::text::Decimal;
use crate::types::Thresholds;

/// The name of a note that holds a cached script.
const SCRIPT: &[u8] = b"lua";

/// Keys past their deadline are written too: a log that follows the snapshot may still name them.
pub fn save(keys: &Keyspace, libraries: &[&[u8]], scripts: &[&[u8]]) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    out.raw(b"REDIS0000");
    let mut note = |name: &[u8], value: &[u8]| {
        out.byte(tag::NOTE);
        out.string(name);
        out.string(value);
    };
    note(b"redlet-ver", env!("CARGO_PKG_VERSION").as_bytes());
    note(b"ctime", &Decimal::new(keys.clock.now() / 1000));
    scripts.iter().for_each(|source| note(SCRIPT, source));
    out.libraries(libraries);
    for (number, database) in keys.databases().iter().enumerate() {
        if !database.entries().is_empty() {
            out.byte(tag::DATABASE);
            out.count(number);
            write_database(&mut out, database, keys);
        }
    }
    out.byte(tag::END);
    let version = out.version() as u8;
    if let Some(digits) = out.bytes.get_mut(7..9) {
        digits.copy_from_slice(&[b'0' + version / 10, b'0' + version % 10]);
    }
    out.seal()
}

fn write_database(out: &mut Writer, database: &Database, keys: &Keyspace) {
    out.byte(tag::DATABASE_SIZES);
    out.count(database.entries().len());
    out.count(database.keys_with_ttl());
    for entry in database.entries().iter() {
        if let Some(deadline) = database.deadline(entry) {
            out.byte(tag::DEADLINE);
            out.time(deadline);
        }
        match keys.settings.policy.ranking {
            Ranking::Lru => {
                out.byte(tag::IDLE);
                out.number(keys.idle_seconds(entry).cast_unsigned());
            }
            Ranking::Lfu => out.raw(&[tag::FREQUENCY, keys.frequency(entry)]),
            _ => {}
        }
        write_value(out, entry, true);
    }
}

const LEAST_KEY_BYTES: u64 = 8;
const INDEX_BYTES_PER_KEY: u64 = 12;

/// What a snapshot held, not yet part of any engine.
#[derive(Default)]
pub struct Loaded {
    pub databases: Vec<Database>,
    pub libraries: Vec<Vec<u8>>,
    pub scripts: Vec<Vec<u8>>,
}

/// Reads a snapshot for `keys`, whose data it leaves alone. The error is the cause, in words.
pub fn load(
    bytes: &[u8],
    keys: &mut Keyspace,
    limits: &Thresholds,
    keeps_expired: bool,
) -> std::result::Result<Loaded, String> {
    let mut input = Reader::new(bytes, Limit::default());
    let version = read_header(&mut input).map_err(|fault| fault.to_string())?;
    let loaded = read_records(&mut input, keys, limits, keeps_expired);
    let is_intact = version < version::FIRST_WITH_CHECKSUM || has_right_checksum(bytes);
    let footer = if version < version::FIRST_WITH_CHECKSUM { 0 } else { 8 };
    let fault = match loaded {
        Ok(_) if input.rest.len() < footer => Fault::Truncated,
        Ok(_) if input.rest.len() > footer => Fault::Damaged,
        Ok(loaded) if is_intact => return Ok(loaded),
        Ok(_) => Fault::Checksum,
        // Damage can look like any of these.
        Err(Fault::Module(_) | Fault::UnknownType(_) | Fault::Database(_)) if !is_intact => Fault::Damaged,
        Err(fault) => fault,
    };
    Err(match fault {
        Fault::Damaged => format!("{fault} near byte {}", bytes.len() - input.rest.len()),
        _ => fault.to_string(),
    })
}

/// Redis writes zeros when told to skip the checksum.
fn has_right_checksum(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(body, &sum)| sum == [0; 8] || sum == checksum(body).to_le_bytes())
}

fn read_header(input: &mut Reader) -> Parsed<u16> {
    let header = input.take(9).map_err(|_| Fault::NotRdb)?;
    match header.strip_prefix(b"REDIS").filter(|digits| digits.iter().all(u8::is_ascii_digit)) {
        Some(digits) => match digits.iter().fold(0, |number, digit| number * 10 + u16::from(digit - b'0')) {
            0 => Err(Fault::NotRdb),
            known @ ..=version::NEWEST => Ok(known),
            newer => Err(Fault::Version(newer)),
        },
        None => Err(if header.starts_with(b"VALKEY") { Fault::Valkey } else { Fault::NotRdb }),
    }
}

fn read_records(
    input: &mut Reader,
    keys: &mut Keyspace,
    limits: &Thresholds,
    keeps_expired: bool,
) -> Parsed<Loaded> {
    let mut loaded = Loaded::default();
    loaded.databases.resize_with(keys.databases().len(), Database::default);
    let mut unclaimed = input.rest.len() as u64;
    // The last three describe the next key.
    let (mut db, mut deadline, mut idle, mut frequency) = (0, None, None, None);
    loop {
        match input.byte()? {
            tag::END => return Ok(loaded),
            tag::DATABASE => match input.number()? {
                number if number < loaded.databases.len() as u64 => db = number as usize,
                number => return Err(Fault::Database(number)),
            },
            tag::DEADLINE => deadline = Some(input.signed(8)?.max(0)),
            tag::DEADLINE_IN_SECONDS => deadline = Some(input.signed(4)?.max(0) * 1000),
            tag::IDLE => idle = Some(input.number()?.min(i64::MAX as u64).cast_signed()),
            tag::FREQUENCY => frequency = Some(input.byte()?),
            tag::DATABASE_SIZES => {
                // Only a hint, so it is believed as far as the file could hold it, and only once.
                let (count, _) = (input.number()?.min(unclaimed / LEAST_KEY_BYTES), input.number()?);
                unclaimed -= count * LEAST_KEY_BYTES;
                if input.reserve(count * INDEX_BYTES_PER_KEY).is_ok() {
                    loaded.databases[db].expect(count as usize);
                }
            }
            tag::SLOT_SIZES => _ = (input.number()?, input.number()?, input.number()?),
            tag::NOTE => {
                let (name, value) = (input.string()?, input.string()?);
                if *name == *SCRIPT {
                    keep(&mut loaded.scripts, &value)?;
                }
            }
            tag::LIBRARY => keep(&mut loaded.libraries, &input.string()?)?,
            tag::MODULE_STATE => return Err(Fault::Module(input.number()?)),
            tag => {
                let key = input.string()?;
                let entry = read_entry(input, tag, &key, keys, limits)?;
                let (deadline, access) =
                    (deadline.take(), keys.restored_stamp(idle.take(), frequency.take()));
                let is_wanted = keeps_expired || !deadline.is_some_and(|deadline| keys.is_due(deadline));
                if let Some(entry) = entry.filter(|_| is_wanted) {
                    ensure(loaded.databases[db].restore(entry, deadline, access))?;
                }
            }
        }
    }
}

fn keep(sources: &mut Vec<Vec<u8>>, source: &[u8]) -> Parsed {
    sources.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
    sources.push(source.to_vec());
    Ok(())
}
