//! How one configuration option is declared, checked and applied.

use super::Config;
use crate::text::{Decimal, parse_i64};

/// Why a value was refused, in Redis's words.
type Checked<T> = Result<T, String>;

#[derive(Clone, Copy)]
enum Format {
    Bool,
    Int(i64, i64),
    /// Bytes, with an optional unit.
    Memory(u64, u64),
    /// One of these words, separated by `, `. Its number is its place among them.
    Choice(&'static str),
    /// Checks and applies the value itself, and gives the text for CONFIG GET.
    Custom(fn(&mut Config, &[u8]) -> Checked<Vec<u8>>),
    Text,
    /// The option stands for something that Redlet lacks, so it takes only its default.
    Fixed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Open,
    Immutable,
    Protected,
}

pub struct Setting {
    /// The name and any older one, separated by a space.
    names: &'static str,
    pub default: &'static str,
    format: Format,
    access: Access,
    store: Option<fn(&mut Config, i64)>,
}

impl Setting {
    const fn new(names: &'static str, default: &'static str, format: Format) -> Self {
        Self { names, default, format, access: Access::Open, store: None }
    }

    pub const fn bool(names: &'static str, default: &'static str) -> Self {
        Self::new(names, default, Format::Bool)
    }

    pub const fn int(names: &'static str, default: &'static str, least: i64, most: i64) -> Self {
        Self::new(names, default, Format::Int(least, most))
    }

    pub const fn memory(names: &'static str, default: &'static str, least: u64, most: u64) -> Self {
        Self::new(names, default, Format::Memory(least, most))
    }

    pub const fn choice(names: &'static str, default: &'static str, words: &'static str) -> Self {
        Self::new(names, default, Format::Choice(words))
    }

    pub const fn custom(
        names: &'static str,
        default: &'static str,
        apply: fn(&mut Config, &[u8]) -> Checked<Vec<u8>>,
    ) -> Self {
        Self::new(names, default, Format::Custom(apply))
    }

    pub const fn text(names: &'static str, default: &'static str) -> Self {
        Self::new(names, default, Format::Text)
    }

    pub const fn fixed(names: &'static str, default: &'static str) -> Self {
        Self::new(names, default, Format::Fixed)
    }

    /// Can be given only at start-up.
    pub const fn immutable(self) -> Self {
        Self { access: Access::Immutable, ..self }
    }

    /// Names a file, which no command may choose.
    pub const fn protected(self) -> Self {
        Self { access: Access::Protected, ..self }
    }

    /// Copies the value, as a number, into a field of [`Config`].
    pub const fn sets(self, store: fn(&mut Config, i64)) -> Self {
        Self { store: Some(store), ..self }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names.split(' ')
    }

    /// Why CONFIG SET may not change this option.
    pub(super) fn refusal(&self) -> Option<&'static str> {
        match self.access {
            Access::Open => None,
            Access::Immutable => Some("can't set immutable config"),
            Access::Protected => Some("can't set protected config"),
        }
    }

    pub(super) fn apply_default(&self, config: &mut Config) {
        if self.store.is_some() || matches!(self.format, Format::Custom(_)) {
            self.apply(config, self.default.as_bytes()).expect("a default is a valid value");
        }
    }

    /// Returns the text for CONFIG GET.
    pub(super) fn apply(&self, config: &mut Config, value: &[u8]) -> Checked<Vec<u8>> {
        let (number, text) = match self.format {
            Format::Bool => choose("no, yes", value).ok_or("argument must be 'yes' or 'no'")?,
            Format::Choice(words) => choose(words, value)
                .ok_or_else(|| format!("argument(s) must be one of the following: {words}"))?,
            Format::Int(least, most) => {
                let number = parse_i64(value).ok_or("argument couldn't be parsed into an integer")?;
                within(number, least, most)?;
                (number, value.to_vec())
            }
            Format::Memory(least, most) => {
                let bytes = parse_memory(value).ok_or("argument must be a memory value")?;
                within(bytes, least, most)?;
                (i64::try_from(bytes).unwrap_or(i64::MAX), Decimal::unsigned(bytes).to_vec())
            }
            Format::Custom(apply) => return apply(config, value),
            Format::Text => return Ok(value.to_vec()),
            Format::Fixed if value.eq_ignore_ascii_case(self.default.as_bytes()) => {
                return Ok(self.default.into());
            }
            Format::Fixed => return Err(format!("Redlet supports only the value '{}'", self.default)),
        };
        if let Some(store) = self.store {
            store(config, number);
        }
        Ok(text)
    }
}

fn choose(words: &str, value: &[u8]) -> Option<(i64, Vec<u8>)> {
    let mut words = (0..).zip(words.split(',').map(str::trim_ascii_start));
    words
        .find(|(_, word)| word.as_bytes().eq_ignore_ascii_case(value))
        .map(|(place, word)| (place, word.into()))
}

fn within<T: PartialOrd + std::fmt::Display>(number: T, least: T, most: T) -> Checked<()> {
    if least <= number && number <= most {
        return Ok(());
    }
    Err(format!("argument must be between {least} and {most} inclusive"))
}

/// `100`, `1k` (1000), `1kb` (1024) and so on.
pub fn parse_memory(text: &[u8]) -> Option<u64> {
    let (digits, unit) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let unit: u64 = match &*unit.to_ascii_lowercase() {
        b"" | b"b" => 1,
        b"k" => 1000,
        b"kb" => 1 << 10,
        b"m" => 1_000_000,
        b"mb" => 1 << 20,
        b"g" => 1_000_000_000,
        b"gb" => 1 << 30,
        _ => return None,
    };
    let add_digit =
        |number: u64, digit: &u8| number.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    Some(digits.iter().fold(0, add_digit).saturating_mul(unit))
}
