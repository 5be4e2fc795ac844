//! One set of permissions: commands, keys and channels. A call is allowed if a single set allows all of it.

use super::{Denial, Refusal, SYNTAX, has_blank};
use crate::engine::command::flags::{NO_AUTH, category, key};
use crate::engine::command::{Begin, Command, Find, KeyRef, Registered, Registry};
use crate::text::glob;

const READ: u8 = 1;
const WRITE: u8 = 2;

const UNKNOWN: Refusal = "Unknown command or category name in ACL";
const AFTER_ALL_KEYS: Refusal = "Adding a pattern after the * pattern (or the 'allkeys' flag) is not valid and \
                                 does not have any effect. Try 'resetkeys' to start with an empty list of patterns";
const AFTER_ALL_CHANNELS: Refusal = "Adding a pattern after the * pattern (or the 'allchannels' flag) is not valid and \
                                     does not have any effect. Try 'resetchannels' to start with an empty list of channels";

#[derive(Clone, Copy)]
enum Scope {
    Category(u32),
    /// A command with all its subcommands, or one subcommand.
    Command,
    /// A command without subcommands, when its first argument is the word after the `|`.
    FirstArgument,
}

#[derive(Clone)]
struct CommandRule {
    allows: bool,
    /// In lower case, without the sign.
    name: Box<[u8]>,
    scope: Scope,
}

/// Whether `name` is `parent` or `parent|something`.
fn is_under(name: &[u8], parent: &[u8]) -> bool {
    name.strip_prefix(parent).is_some_and(|rest| matches!(rest, [] | [b'|', ..]))
}

impl CommandRule {
    fn covers(&self, registered: &Registered, argv: &[&[u8]]) -> bool {
        let name = registered.command.name.as_bytes();
        match (self.scope, self.name.strip_prefix(name), argv.get(1)) {
            (Scope::Category(bit), ..) => registered.categories() & bit != 0,
            (Scope::Command, ..) => is_under(name, &self.name),
            (Scope::FirstArgument, Some([b'|', word @ ..]), Some(first)) => word.eq_ignore_ascii_case(first),
            (Scope::FirstArgument, ..) => false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Selector {
    /// The answer for a command that no rule covers. Otherwise the last rule that does decides.
    all_commands: bool,
    commands: Vec<CommandRule>,
    all_keys: bool,
    keys: Vec<(Box<[u8]>, u8)>,
    all_channels: bool,
    channels: Vec<Box<[u8]>>,
}

/// The bit of an ACL category.
pub fn category_named(name: &[u8]) -> Option<u32> {
    category::NAMES
        .iter()
        .position(|known| known.as_bytes().eq_ignore_ascii_case(name))
        .map(|place| 1 << place)
}

impl Selector {
    /// One that allows no command and no key.
    pub fn new(all_channels: bool) -> Self {
        Self { all_channels, ..Self::default() }
    }

    pub fn unrestricted() -> Self {
        Self { all_commands: true, all_keys: true, ..Self::new(true) }
    }

    pub fn is_unrestricted(&self) -> bool {
        self.all_commands && self.commands.is_empty() && self.all_keys && self.all_channels
    }

    pub fn apply(&mut self, rule: &[u8], registry: &Registry) -> Result<(), Refusal> {
        match (&*rule.to_ascii_lowercase(), rule) {
            (b"allkeys" | b"~*", _) => (self.all_keys, self.keys) = (true, Vec::new()),
            (b"resetkeys", _) => (self.all_keys, self.keys) = (false, Vec::new()),
            (b"allchannels" | b"&*", _) => (self.all_channels, self.channels) = (true, Vec::new()),
            (b"resetchannels", _) => (self.all_channels, self.channels) = (false, Vec::new()),
            (b"allcommands" | b"+@all", _) => (self.all_commands, self.commands) = (true, Vec::new()),
            (b"nocommands" | b"-@all", _) => (self.all_commands, self.commands) = (false, Vec::new()),
            (_, [b'~' | b'%', ..]) => return self.add_keys(rule),
            (_, [b'&', pattern @ ..]) => return self.add_channels(pattern),
            ([sign @ (b'+' | b'-'), name @ ..], _) => {
                return self.add_commands(*sign == b'+', name, registry);
            }
            _ => return Err(SYNTAX),
        }
        Ok(())
    }

    fn add_keys(&mut self, rule: &[u8]) -> Result<(), Refusal> {
        if self.all_keys {
            return Err(AFTER_ALL_KEYS);
        }
        let tilde = memchr::memchr(b'~', rule).unwrap_or(rule.len());
        let pattern = rule.get(tilde + 1..).unwrap_or_default();
        let mut access = if tilde == 0 { READ | WRITE } else { 0 };
        for letter in rule.get(1..tilde).unwrap_or_default() {
            access |= match letter.to_ascii_uppercase() {
                b'R' => READ,
                b'W' => WRITE,
                _ => return Err(SYNTAX),
            };
        }
        if access == 0 || has_blank(pattern) {
            return Err(SYNTAX);
        }
        match self.keys.iter_mut().find(|(known, _)| **known == *pattern) {
            Some((_, granted)) => *granted |= access,
            None => self.keys.push((pattern.into(), access)),
        }
        Ok(())
    }

    fn add_channels(&mut self, pattern: &[u8]) -> Result<(), Refusal> {
        if self.all_channels {
            return Err(AFTER_ALL_CHANNELS);
        }
        if has_blank(pattern) {
            return Err(SYNTAX);
        }
        if !self.channels.iter().any(|known| **known == *pattern) {
            self.channels.push(pattern.into());
        }
        Ok(())
    }

    fn add_commands(&mut self, allows: bool, name: &[u8], registry: &Registry) -> Result<(), Refusal> {
        let scope = match (name, memchr::memrchr(b'|', name)) {
            ([b'@', category @ ..], _) => Scope::Category(category_named(category).ok_or(UNKNOWN)?),
            _ if registry.named(name).is_some() => Scope::Command,
            (_, Some(bar)) if allows => match &registry[registry.named(&name[..bar]).ok_or(UNKNOWN)?] {
                parent if parent.command.is_subcommand() => {
                    return Err("Allowing first-arg of a subcommand is not supported");
                }
                _ if bar + 1 == name.len() => return Err(SYNTAX),
                parent if parent.has_subcommands => return Err(UNKNOWN),
                _ => Scope::FirstArgument,
            },
            _ => return Err(UNKNOWN),
        };
        self.commands.retain(|rule| !is_under(&rule.name, name));
        self.commands.push(CommandRule { allows, name: name.into(), scope });
        Ok(())
    }

    /// Checks a call whose arity is right.
    pub fn check(&self, registered: &Registered, argv: &[&[u8]]) -> Result<(), Denial> {
        let command = registered.command;
        let rule = self.commands.iter().rev().find(|rule| rule.covers(registered, argv));
        if !rule.map_or(self.all_commands, |rule| rule.allows) && !command.has(NO_AUTH) {
            return Err(Denial::Command);
        }
        if !self.all_keys {
            for found in touched_keys(command, argv) {
                let needs = |flags, access| if found.flags & flags != 0 { access } else { 0 };
                let access = needs(key::ACCESS, READ) | needs(key::INSERT | key::UPDATE | key::DELETE, WRITE);
                if !self.has_key_pattern(access, &|pattern| glob::matches(pattern, argv[found.position])) {
                    return Err(Denial::Key(found.position));
                }
            }
        }
        let mut channels = match command.name {
            "publish" | "spublish" => 1..2,
            "subscribe" | "ssubscribe" | "psubscribe" => 1..argv.len(),
            _ => return Ok(()),
        };
        let refused =
            channels.find(|&position| !self.allows_channel(argv[position], command.name == "psubscribe"));
        refused.map_or(Ok(()), |position| Err(Denial::Channel(position)))
    }

    fn has_key_pattern(&self, access: u8, fits: &dyn Fn(&[u8]) -> bool) -> bool {
        self.keys.iter().any(|(pattern, granted)| granted & access == access && fits(pattern))
    }

    pub fn reads_every_key(&self) -> bool {
        self.all_keys || self.has_key_pattern(READ, &|pattern| pattern == b"*")
    }

    /// A pattern is allowed only if it was granted letter for letter.
    pub fn allows_channel(&self, name: &[u8], is_pattern: bool) -> bool {
        let grants = |granted: &[u8]| if is_pattern { granted == name } else { glob::matches(granted, name) };
        self.all_channels || self.channels.iter().any(|granted| grants(granted))
    }

    pub fn command_rules(&self) -> Vec<u8> {
        let sign = |allows| if allows { b"+" } else { b"-" };
        let mut text = [sign(self.all_commands), &b"@all"[..]].concat();
        for rule in &self.commands {
            add_rule(&mut text, sign(rule.allows), &rule.name);
        }
        text
    }

    pub fn key_rules(&self) -> Vec<u8> {
        let mut text = if self.all_keys { b"~*".to_vec() } else { Vec::new() };
        for (pattern, access) in &self.keys {
            add_rule(&mut text, ["%R~", "%W~", "~"][usize::from(access - 1)].as_bytes(), pattern);
        }
        text
    }

    pub fn channel_rules(&self) -> Vec<u8> {
        let mut text = if self.all_channels { b"&*".to_vec() } else { Vec::new() };
        for pattern in &self.channels {
            add_rule(&mut text, b"&", pattern);
        }
        text
    }

    /// The rules that would make this selector again.
    pub fn rules(&self) -> Vec<u8> {
        let mut text = self.key_rules();
        if !self.all_channels {
            add_rule(&mut text, b"", b"resetchannels");
        }
        add_rule(&mut text, b"", &self.channel_rules());
        add_rule(&mut text, b"", &self.command_rules());
        text
    }
}

/// A key spec finds the first `STORE key` of a call, but the command obeys the last, so each is checked.
fn touched_keys(command: &Command, argv: &[&[u8]]) -> Vec<KeyRef> {
    let mut keys = command.key_refs(argv);
    for spec in command.keys {
        if let (Begin::Keyword { word, from: from @ 1.. }, Find::Range { last: 0, .. }) =
            (spec.begin, spec.find)
        {
            let follows_word = |&position: &usize| argv[position - 1].eq_ignore_ascii_case(word.as_bytes());
            let positions = (from as usize + 1..argv.len()).filter(follows_word);
            keys.extend(positions.map(|position| KeyRef { position, flags: spec.flags }));
        }
    }
    keys
}

/// Adds a rule, unless it is empty, to a list that spaces divide.
pub(super) fn add_rule(text: &mut Vec<u8>, sigil: &[u8], body: &[u8]) {
    if !text.is_empty() && sigil.len() + body.len() > 0 {
        text.push(b' ');
    }
    text.extend_from_slice(sigil);
    text.extend_from_slice(body);
}
