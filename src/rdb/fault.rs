//! Why bytes could not be read.

use std::fmt;

use super::format::version;

#[derive(Clone, Copy)]
pub enum Fault {
    Truncated,
    Damaged,
    Checksum,
    NotRdb,
    Valkey,
    Version(u16),
    UnknownType(u8),
    /// With the id of the module's type.
    Module(u64),
    /// A database that the engine does not have.
    Database(u64),
    OutOfMemory,
    OverMaxmemory,
}

pub type Parsed<T = ()> = Result<T, Fault>;

/// [`Fault::Damaged`] unless `holds`.
pub fn ensure(holds: bool) -> Parsed {
    if holds { Ok(()) } else { Err(Fault::Damaged) }
}

/// The id starts with the name: nine characters of six bits each.
fn module_name(id: u64) -> String {
    let letters = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    (0..9).map(|place| char::from(letters[(id >> (58 - 6 * place) & 63) as usize])).collect()
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Truncated => out.write_str("it is cut short"),
            Self::Damaged => out.write_str("it is damaged"),
            Self::Checksum => out.write_str("its checksum is wrong"),
            Self::NotRdb => out.write_str("it is not an RDB file"),
            Self::Valkey => out.write_str("it is in the format of Valkey 9 or later"),
            Self::Version(found) => {
                write!(out, "it has RDB version {found}, and Redlet reads up to version {}", version::NEWEST)
            }
            Self::UnknownType(tag) => write!(out, "it holds a record of the unknown type {tag}"),
            Self::Module(id) => {
                write!(
                    out,
                    "it holds data of the module type '{}', and Redlet has no modules",
                    module_name(id)
                )
            }
            Self::Database(db) => write!(out, "it uses database {db}, so the option 'databases' is too low"),
            Self::OutOfMemory | Self::OverMaxmemory => out.write_str("there is not enough memory for it"),
        }
    }
}
