//! The table of commands, built from their declarations.

use std::ops::{Index, IndexMut};

use hashbrown::HashTable;

use super::{Command, Family, Group};
use crate::error::{Error, Result, quoted};

const MAX_NAME: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CommandId(pub u16);

#[derive(Clone, Copy, Default)]
pub struct CommandStats {
    pub calls: u64,
    pub micros: u64,
    pub rejected: u64,
    pub failed: u64,
}

pub struct Registered {
    pub command: &'static Command,
    pub group: Group,
    pub has_subcommands: bool,
    is_subcommand: bool,
    spelling: Spelling,
    pub stats: CommandStats,
}

pub struct Registry {
    commands: Vec<Registered>,
    by_name: HashTable<CommandId>,
}

/// Ignores the case of letters. The names are fixed, so a weak hash is safe.
#[inline(always)]
fn hash(name: &[u8]) -> u64 {
    let hash = ((pack(name) ^ name.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
    u64::from(hash) << 32 | u64::from(hash)
}

/// A name of 3 to 8 letters, as most are, packed so that one comparison matches it in any case.
#[derive(Clone, Copy)]
struct Spelling {
    letters: u64,
    /// `usize::MAX` for a name of any other kind, which nothing matches.
    len: usize,
}

impl Spelling {
    fn of(name: &[u8]) -> Self {
        let fits = (3..=8).contains(&name.len()) && name.iter().all(u8::is_ascii_lowercase);
        Self { letters: pack(name), len: if fits { name.len() } else { usize::MAX } }
    }

    #[inline(always)]
    fn is_exactly(&self, name: &[u8]) -> bool {
        self.len == name.len() && self.letters == pack(name)
    }
}

/// The first and last four bytes, with letters in lower case.
#[inline(always)]
fn pack(name: &[u8]) -> u64 {
    let bytes = match (name, name.first_chunk(), name.last_chunk()) {
        (_, Some(&first), Some(&last)) => {
            u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last))
        }
        (&[a, b, c], ..) => u32::from_le_bytes([a, b, c, 0]).into(),
        _ => 0,
    };
    bytes | 0x2020_2020_2020_2020
}

impl Registered {
    #[inline(always)]
    fn is_called(&self, name: &[u8]) -> bool {
        self.spelling.is_exactly(name) || self.command.name.as_bytes().eq_ignore_ascii_case(name)
    }
}

impl Registry {
    pub fn new(families: &[&[Family]]) -> Self {
        let families = families.iter().copied().flatten();
        let count = families.clone().map(|family| family.commands.len()).sum();
        let mut registry =
            Self { commands: Vec::with_capacity(count), by_name: HashTable::with_capacity(count) };
        for family in families {
            family.commands.iter().for_each(|command| registry.add(command, family.group));
        }
        for index in 0..count {
            let name = registry.commands[index].command.name.as_bytes();
            let bar = name.iter().position(|&byte| byte == b'|');
            if let Some(parent) = bar.and_then(|bar| registry.named(&name[..bar])) {
                registry[parent].has_subcommands = true;
                registry.commands[index].is_subcommand = true;
            }
        }
        registry
    }

    fn add(&mut self, command: &'static Command, group: Group) {
        let id = CommandId(self.commands.len() as u16);
        self.commands.push(Registered {
            command,
            group,
            has_subcommands: false,
            is_subcommand: false,
            spelling: Spelling::of(command.name.as_bytes()),
            stats: CommandStats::default(),
        });
        let rehash = |id: &CommandId| hash(self.commands[usize::from(id.0)].command.name.as_bytes());
        self.by_name.insert_unique(rehash(&id), id, rehash);
    }

    /// By full name, such as `get` or `config|get`, in any case.
    #[inline(never)]
    pub fn named(&self, name: &[u8]) -> Option<CommandId> {
        if name.len() > MAX_NAME {
            return None;
        }
        self.by_name.find(hash(name), |&id| self[id].is_called(name)).copied()
    }

    /// The command or subcommand that a call names, trying `last` first. `argv` is not empty.
    #[inline(always)]
    pub fn resolve(&self, argv: &[&[u8]], last: Option<CommandId>) -> Result<CommandId> {
        let id = match last {
            Some(id) if self[id].spelling.is_exactly(argv[0]) => id,
            _ => match self.named(argv[0]) {
                Some(id) if !self[id].is_subcommand => id,
                _ => return Err(unknown_command(argv)),
            },
        };
        match argv.get(1) {
            Some(word) if self[id].has_subcommands => self.subcommand(id, word),
            _ => Ok(id),
        }
    }

    #[inline(never)]
    fn subcommand(&self, parent: CommandId, word: &[u8]) -> Result<CommandId> {
        let parent = self[parent].command.name.as_bytes();
        self.named(&[parent, b"|", &word[..word.len().min(MAX_NAME)]].concat()).ok_or_else(|| {
            let parent = parent.to_ascii_uppercase();
            Error::join(&[b"ERR unknown subcommand '", quoted(word, 128), b"'. Try ", &parent, b" HELP."])
        })
    }

    /// Commands and subcommands, in the order of their declarations.
    pub fn iter(&self) -> impl Iterator<Item = (CommandId, &Registered)> + Clone {
        self.commands.iter().enumerate().map(|(index, registered)| (CommandId(index as u16), registered))
    }

    pub fn subcommands(&self, parent: &str) -> impl Iterator<Item = (CommandId, &Registered)> + Clone {
        self.iter()
            .filter(move |(_, child)| child.command.name.split_once('|').is_some_and(|name| name.0 == parent))
    }

    pub fn reset_stats(&mut self) {
        self.commands.iter_mut().for_each(|registered| registered.stats = CommandStats::default());
    }
}

#[cold]
fn unknown_command(argv: &[&[u8]]) -> Error {
    let mut shown = Vec::new();
    for argument in &argv[1..] {
        if shown.len() >= 128 {
            break;
        }
        shown.extend([b"'", quoted(argument, 128 - shown.len()), b"' "].concat());
    }
    Error::join(&[b"ERR unknown command '", quoted(argv[0], 128), b"', with args beginning with: ", &shown])
}

impl Index<CommandId> for Registry {
    type Output = Registered;

    #[inline(always)]
    fn index(&self, id: CommandId) -> &Registered {
        &self.commands[usize::from(id.0)]
    }
}

impl IndexMut<CommandId> for Registry {
    #[inline(always)]
    fn index_mut(&mut self, id: CommandId) -> &mut Registered {
        &mut self.commands[usize::from(id.0)]
    }
}
