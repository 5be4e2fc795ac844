//! A user: whether and how it may log in, and its permissions.

use super::selector::{Selector, add_rule};
use super::{Denial, Refusal};
use crate::engine::command::{Registered, Registry};

/// A password's SHA-256, in lower-case hex.
type Digest = [u8; 64];

/// Never reused, so that a client cannot come to stand for a later user of the same name.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct UserId(pub(super) u64);

#[derive(Clone)]
pub struct User {
    pub id: UserId,
    pub name: Box<[u8]>,
    pub enabled: bool,
    /// Any password will do.
    pub no_password: bool,
    /// Only reported: RESTORE checks every payload, whoever sends it.
    skips_sanitizing: bool,
    pub passwords: Vec<Digest>,
    pub root: Selector,
    pub selectors: Vec<Selector>,
}

fn digest(password: &[u8]) -> Digest {
    let hash = hmac_sha256::Hash::hash(password);
    std::array::from_fn(|place| hex_digit(hash[place / 2] >> (4 - place % 2 * 4)))
}

/// The low four bits, in hex.
pub fn hex_digit(byte: u8) -> u8 {
    b"0123456789abcdef"[usize::from(byte & 15)]
}

fn parse_digest(text: &[u8]) -> Result<Digest, Refusal> {
    let is_hex = |digest: &Digest| digest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    text.try_into().ok().filter(is_hex).ok_or(
        "The password hash must be exactly 64 characters and contain only lowercase hexadecimal characters",
    )
}

impl User {
    /// One that is switched off and has no password.
    pub(super) fn new(id: UserId, name: &[u8], root: Selector) -> Self {
        let (passwords, selectors) = (Vec::new(), Vec::new());
        let name = name.into();
        Self {
            id,
            name,
            enabled: false,
            no_password: false,
            skips_sanitizing: false,
            passwords,
            root,
            selectors,
        }
    }

    /// Applies one rule of ACL SETUSER. `blank` is what a new selector starts as.
    pub(super) fn apply(
        &mut self,
        rule: &[u8],
        blank: &Selector,
        registry: &Registry,
    ) -> Result<(), Refusal> {
        match (&*rule.to_ascii_lowercase(), rule) {
            (b"", _) => {}
            (b"on", _) => self.enabled = true,
            (b"off", _) => self.enabled = false,
            (b"skip-sanitize-payload", _) => self.skips_sanitizing = true,
            (b"sanitize-payload", _) => self.skips_sanitizing = false,
            (b"nopass", _) => self.set_only_password(b""),
            (b"resetpass", _) => (self.no_password, self.passwords) = (false, Vec::new()),
            (b"clearselectors", _) => self.selectors.clear(),
            (b"reset", _) => *self = Self::new(self.id, &self.name, blank.clone()),
            (_, [b'>', password @ ..]) => self.add_password(digest(password)),
            (_, [b'#', hex @ ..]) => self.add_password(parse_digest(hex)?),
            (_, [b'<', password @ ..]) => self.remove_password(digest(password))?,
            (_, [b'!', hex @ ..]) => self.remove_password(parse_digest(hex)?)?,
            (_, [b'(', rules @ .., b')']) => {
                let mut selector = blank.clone();
                for rule in rules.split(u8::is_ascii_whitespace).filter(|rule| !rule.is_empty()) {
                    selector.apply(rule, registry)?;
                }
                self.selectors.push(selector);
            }
            _ => self.root.apply(rule, registry)?,
        }
        Ok(())
    }

    /// As `requirepass` does: an empty password means that none is needed.
    pub(super) fn set_only_password(&mut self, password: &[u8]) {
        (self.no_password, self.passwords) = (true, Vec::new());
        if !password.is_empty() {
            self.add_password(digest(password));
        }
    }

    fn add_password(&mut self, digest: Digest) {
        self.no_password = false;
        if !self.passwords.contains(&digest) {
            self.passwords.push(digest);
        }
    }

    fn remove_password(&mut self, digest: Digest) -> Result<(), Refusal> {
        let place = self.passwords.iter().position(|known| *known == digest);
        self.passwords
            .remove(place.ok_or("The password you are trying to remove from the user does not exist")?);
        Ok(())
    }

    pub fn accepts(&self, password: &[u8]) -> bool {
        let given = digest(password);
        // Every byte is compared, so that the time taken says nothing of how many matched.
        let is_given = |known: &Digest| known.iter().zip(given).fold(0, |bits, (a, b)| bits | (a ^ b)) == 0;
        self.enabled && (self.no_password || self.passwords.iter().any(is_given))
    }

    pub fn all_selectors(&self) -> impl Iterator<Item = &Selector> {
        std::iter::once(&self.root).chain(&self.selectors)
    }

    /// If no selector allows the call, the denial is that of the one that came closest.
    pub fn check(&self, registered: &Registered, argv: &[&[u8]]) -> Result<(), Denial> {
        let mut closest = Denial::Command;
        for selector in self.all_selectors() {
            let Err(denial) = selector.check(registered, argv) else { return Ok(()) };
            closest = closest.max(denial);
        }
        Err(closest)
    }

    pub fn flags(&self) -> Vec<&'static str> {
        let mut flags = vec![if self.enabled { "on" } else { "off" }];
        if self.no_password {
            flags.push("nopass");
        }
        flags.push(if self.skips_sanitizing { "skip-sanitize-payload" } else { "sanitize-payload" });
        flags
    }

    /// Its line in ACL LIST.
    pub fn describe(&self) -> Vec<u8> {
        let mut text = [b"user ", &*self.name].concat();
        for flag in self.flags() {
            add_rule(&mut text, b"", flag.as_bytes());
        }
        for digest in &self.passwords {
            add_rule(&mut text, b"#", digest);
        }
        add_rule(&mut text, b"", &self.root.rules());
        for selector in &self.selectors {
            add_rule(&mut text, b"(", &selector.rules());
            text.push(b')');
        }
        text
    }
}
