//! Keeps passwords out of MONITOR and the slowlog.

use super::command::Keyword;

const SECRET_OPTIONS: [&[u8]; 5] =
    [b"requirepass", b"masterauth", b"masteruser", b"tls-key-file-pass", b"tls-client-key-file-pass"];

pub fn redacted<'a>(argv: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let word = |position: usize| Keyword::new(argv.get(position).copied().unwrap_or_default());
    let (command, subcommand) = (word(0), word(1));
    let follows = |position: usize, distance: usize, keyword: &[u8]| {
        position > distance && *word(position - distance) == *keyword
    };
    let is_secret = |position: usize| match (&*command, &*subcommand) {
        (b"AUTH", _) => position >= 1,
        (b"ACL", b"SETUSER" | b"GETUSER" | b"DELUSER") => position >= 2,
        (b"HELLO", _) => follows(position, 1, b"AUTH") || follows(position, 2, b"AUTH"),
        (b"MIGRATE", _) => {
            follows(position, 1, b"AUTH") || follows(position, 1, b"AUTH2") || follows(position, 2, b"AUTH2")
        }
        (b"CONFIG", b"SET") if position >= 3 && position % 2 == 1 => {
            SECRET_OPTIONS.iter().any(|option| option.eq_ignore_ascii_case(argv[position - 1]))
        }
        _ => false,
    };
    let shown = |(position, argument): (usize, &&'a [u8])| {
        if is_secret(position) { b"(redacted)" } else { *argument }
    };
    argv.iter().enumerate().map(shown).collect()
}
