//! The states that take a client's commands off the plain path. While none is set they cost one test.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Modes(u16);

impl Modes {
    /// It has at least one channel, pattern or shard channel.
    pub const SUBSCRIBED: Self = Self(1);
    /// It connected or was reset while the default user had a password, and has not logged in since.
    pub const UNAUTHENTICATED: Self = Self(1 << 1);
    /// Its user may not do everything.
    pub const RESTRICTED: Self = Self(1 << 2);
    pub const REPLY_OFF: Self = Self(1 << 3);
    /// The reply to its latest command is left out.
    pub const SKIP_THIS: Self = Self(1 << 4);
    pub const SKIP_NEXT: Self = Self(1 << 5);
    pub const NO_TOUCH: Self = Self(1 << 6);
    /// CLIENT CACHING has made an exception of the next command.
    pub const CACHING: Self = Self(1 << 7);

    #[inline]
    pub fn is_plain(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn has(self, mode: Self) -> bool {
        self.0 & mode.0 != 0
    }

    /// Whether CLIENT REPLY is holding replies back.
    pub fn is_silent(self) -> bool {
        self.has(Self::REPLY_OFF) || self.has(Self::SKIP_THIS)
    }

    pub fn set(&mut self, mode: Self, on: bool) {
        self.0 = if on { self.0 | mode.0 } else { self.0 & !mode.0 };
    }
}
