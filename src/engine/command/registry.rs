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
    pub stats: CommandStats,
}

pub struct Registry {
    commands: Vec<Registered>,
    by_name: HashTable<CommandId>,
}

/// Ignores the case of letters. The names are fixed, so a weak hash is safe.
fn hash(name: &[u8]) -> u64 {
    let hash = name.iter().fold(0u32, |hash, byte| (hash ^ u32::from(byte | 0x20)).wrapping_mul(0x0100_0193));
    u64::from(hash) << 32 | u64::from(hash)
}

impl Registered {
    #[inline(always)]
    fn is_called(&self, name: &[u8]) -> bool {
        let own = self.command.name.as_bytes();
        own.len() == name.len() && own.iter().zip(name).all(|(own, byte)| *own == byte.to_ascii_lowercase())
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
        let repeated = last.filter(|&id| self[id].is_called(argv[0]));
        let id = repeated.or_else(|| self.named(argv[0])).filter(|&id| !self[id].is_subcommand);
        let id = id.ok_or_else(|| unknown_command(argv))?;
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

    #[inline]
    fn index(&self, id: CommandId) -> &Registered {
        &self.commands[usize::from(id.0)]
    }
}

impl IndexMut<CommandId> for Registry {
    #[inline]
    fn index_mut(&mut self, id: CommandId) -> &mut Registered {
        &mut self.commands[usize::from(id.0)]
    }
}
