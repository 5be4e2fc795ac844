//! Commands about the engine as a whole.

mod cluster;
mod command;
mod command_docs;
mod config;
mod databases;
mod debug;
mod info;
mod info_sections;
mod latency;
mod lifecycle;
mod memory;
mod slowlog;
mod standalone;

use super::prelude::Family;

pub const FAMILIES: &[Family] = &[
    databases::FAMILY,
    config::FAMILY,
    info::FAMILY,
    command::FAMILY,
    memory::FAMILY,
    slowlog::FAMILY,
    latency::FAMILY,
    lifecycle::FAMILY,
    debug::FAMILY,
    standalone::REPLICATION,
    standalone::KEYS,
    cluster::FAMILY,
];
