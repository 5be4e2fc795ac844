//! INFO: which sections it shows, and how a field is written.

use std::fmt::Display;
use std::io::Write;

use super::info_sections as sections;
use crate::commands::prelude::*;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[Command::new("info", -1, info)
        .flags(LOADING | STALE)
        .acl(category::DANGEROUS)
        .tips("nondeterministic_output request_policy:all_shards response_policy:special")
        .syntax("[section [section ...]]")
        .doc("1.0.0", "Report the engine's state and counters, by section.")],
};

type Section = fn(&Engine, &mut Report);

/// Each section's title, whether it is shown by default, and what writes it.
const SECTIONS: [(&str, bool, Section); 13] = [
    ("Server", true, sections::server),
    ("Clients", true, sections::clients),
    ("Memory", true, sections::memory),
    ("Persistence", true, sections::persistence),
    ("Stats", true, sections::stats),
    ("Replication", true, sections::replication),
    ("CPU", true, sections::cpu),
    ("Modules", true, |_, _| {}),
    ("Commandstats", false, sections::commands),
    ("Errorstats", true, sections::errors),
    ("Latencystats", false, sections::latencies),
    ("Cluster", true, |_, report| report.field("cluster_enabled", &0)),
    ("Keyspace", true, sections::keyspace),
];

fn info(cx: &mut Engine, args: &mut Args) -> Result {
    let names = args.rest();
    let asks_for = |name: &str| names.iter().any(|asked| asked.eq_ignore_ascii_case(name.as_bytes()));
    let all = asks_for("all") || asks_for("everything");
    let defaults = names.is_empty() || asks_for("default");
    let mut report = Report::default();
    for (title, is_default, write) in SECTIONS {
        if all || (defaults && is_default) || asks_for(title) {
            if !report.0.is_empty() {
                report.0.extend(b"\r\n");
            }
            report.0.extend([b"# ", title.as_bytes(), b"\r\n"].concat());
            write(cx, &mut report);
        }
    }
    cx.reply.verbatim(&report.0);
    Ok(())
}

#[derive(Default)]
pub struct Report(Vec<u8>);

impl Report {
    pub fn field(&mut self, name: &str, value: &dyn Display) {
        // Writing to a Vec cannot fail.
        let _ = write!(self.0, "{name}:{value}\r\n");
    }

    pub fn fields(&mut self, fields: &[(&str, &dyn Display)]) {
        for (name, value) in fields {
            self.field(name, value);
        }
    }

    /// A size, followed by its `_human` twin.
    pub fn size(&mut self, name: &str, bytes: u64) {
        self.field(name, &bytes);
        let power = bytes.checked_ilog2().map_or(0, |log| log / 10).min(5);
        let unit = char::from(b"BKMGTP"[power as usize]);
        let amount = if power == 0 { bytes.to_string() } else { ratio(bytes, 1 << (10 * power)) };
        self.field(&format!("{name}_human"), &format_args!("{amount}{unit}"));
    }
}

/// A quotient with two decimals.
pub fn ratio(dividend: u64, divisor: u64) -> String {
    let divisor = u128::from(divisor.max(1));
    let hundredths = (u128::from(dividend) * 100 + divisor / 2) / divisor;
    format!("{}.{:02}", (hundredths / 100) as u64, (hundredths % 100) as u64)
}
