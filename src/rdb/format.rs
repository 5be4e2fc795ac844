//! The numbers that the format assigns, and its checksum.

use std::sync::OnceLock;

use crc::{CRC_64_REDIS, Crc, Table};

/// Versions, named after the first Redis to write each.
pub mod version {
    pub const REDIS_5: u16 = 9;
    pub const REDIS_7_0: u16 = 10;
    pub const REDIS_7_2: u16 = 11;
    pub const REDIS_7_4: u16 = 12;
    pub const NEWEST: u16 = REDIS_7_4;
    pub const FIRST_WITH_CHECKSUM: u16 = 5;
}

/// The byte that starts a record.
pub mod tag {
    pub const STRING: u8 = 0;
    pub const LIST: u8 = 1;
    pub const SET: u8 = 2;
    pub const ZSET_TEXT_SCORES: u8 = 3;
    pub const HASH: u8 = 4;
    pub const ZSET: u8 = 5;
    pub const MODULE_DRAFT: u8 = 6;
    pub const MODULE: u8 = 7;
    pub const LIST_ZIPLIST: u8 = 10;
    pub const SET_INTSET: u8 = 11;
    pub const ZSET_ZIPLIST: u8 = 12;
    pub const HASH_ZIPLIST: u8 = 13;
    pub const LIST_OF_ZIPLISTS: u8 = 14;
    pub const STREAM: u8 = 15;
    pub const HASH_LISTPACK: u8 = 16;
    pub const ZSET_LISTPACK: u8 = 17;
    pub const LIST_OF_LISTPACKS: u8 = 18;
    pub const STREAM_WITH_COUNTERS: u8 = 19;
    pub const SET_LISTPACK: u8 = 20;
    pub const STREAM_WITH_ACTIVITY: u8 = 21;
    pub const HASH_WITH_TTLS: u8 = 24;
    pub const HASH_LISTPACK_WITH_TTLS: u8 = 25;

    pub const SLOT_SIZES: u8 = 244;
    pub const LIBRARY: u8 = 245;
    pub const LIBRARY_DRAFT: u8 = 246;
    pub const MODULE_STATE: u8 = 247;
    pub const IDLE: u8 = 248;
    pub const FREQUENCY: u8 = 249;
    pub const NOTE: u8 = 250;
    pub const DATABASE_SIZES: u8 = 251;
    pub const DEADLINE: u8 = 252;
    pub const DEADLINE_IN_SECONDS: u8 = 253;
    pub const DATABASE: u8 = 254;
    pub const END: u8 = 255;
}

/// How a node of [`tag::LIST_OF_LISTPACKS`] is stored.
pub const LONE_ELEMENT: u64 = 1;
pub const PACKED_NODE: u64 = 2;

pub fn checksum(bytes: &[u8]) -> u64 {
    // Built at first use: as a constant, the table would add 32 KB that do not compress to the module.
    static CRC: OnceLock<Crc<u64, Table<16>>> = OnceLock::new();
    CRC.get_or_init(|| Crc::<u64, Table<16>>::new(std::hint::black_box(&CRC_64_REDIS))).checksum(bytes)
}
