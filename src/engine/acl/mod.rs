//! Users, logging in, and what each user may do.
//!
//! A client whose user may do everything is never checked: only one in [`Modes::RESTRICTED`] is.

mod checks;
mod log;
mod selector;
mod user;

pub use checks::Denial;
pub use selector::{Selector, category_named};
pub use user::{User, UserId, hex_digit};

use super::pubsub::Topic;
use super::{Client, Engine, Modes};
use crate::error::{Error, Result, quoted};

pub const DEFAULT_USER: &[u8] = b"default";

/// Why a rule was refused, in Redis's words.
type Refusal = &'static str;

const SYNTAX: Refusal = "Syntax error";

/// Such bytes would make ACL LIST ambiguous.
fn has_blank(text: &[u8]) -> bool {
    text.iter().any(|byte| matches!(byte, 0 | b'\t'..=b'\r' | b' '))
}

pub struct Acl {
    /// In order of id, so the default user, which cannot be deleted, is first.
    users: Vec<User>,
    last_id: u64,
    /// The value of `requirepass` that the default user was last given.
    requirepass: Box<[u8]>,
    pub log: log::Log,
}

impl Default for Acl {
    fn default() -> Self {
        let mut user = User::new(UserId::default(), DEFAULT_USER, Selector::unrestricted());
        (user.enabled, user.no_password) = (true, true);
        Self { users: vec![user], last_id: 0, requirepass: Box::default(), log: Default::default() }
    }
}

impl Acl {
    pub fn users(&self) -> &[User] {
        &self.users
    }

    pub fn named(&self, name: &[u8]) -> Option<&User> {
        self.users.iter().find(|user| *user.name == *name)
    }

    pub fn user_of(&self, client: &Client) -> &User {
        &self.users[self.place(client.user).unwrap_or(0)]
    }

    /// Whether a stranger has to log in.
    pub fn needs_login(&self) -> bool {
        !(self.users[0].enabled && self.users[0].no_password)
    }

    pub(super) fn set_requirepass(&mut self, password: &[u8]) {
        if *self.requirepass != *password {
            self.requirepass = password.into();
            self.users[0].set_only_password(password);
        }
    }

    /// Makes a client the default user's, as on connecting.
    pub(super) fn log_out(&self, client: &mut Client) {
        client.act_as(&self.users[0]);
        client.modes.set(Modes::UNAUTHENTICATED, self.needs_login() && !client.connection.trusted);
    }

    fn place(&self, id: UserId) -> Option<usize> {
        self.users.binary_search_by_key(&id.0, |user| user.id.0).ok()
    }
}

impl Client {
    fn act_as(&mut self, user: &User) {
        self.user = user.id;
        self.modes.set(Modes::RESTRICTED, !user.root.is_unrestricted());
    }

    fn may_keep_subscriptions(&self, user: &User) -> bool {
        Topic::ALL.into_iter().all(|topic| {
            self.subscriptions.names(topic).all(|name| {
                user.all_selectors().any(|selector| selector.allows_channel(name, topic == Topic::Pattern))
            })
        })
    }
}

impl Engine {
    /// Whether the current client has to log in before anything else.
    #[inline]
    pub fn must_log_in(&self) -> bool {
        self.clients.current().modes.has(Modes::UNAUTHENTICATED) && self.acl.needs_login()
    }

    /// `command` is the name as the client spelled it, for the log.
    pub fn log_in(&mut self, command: &[u8], username: &[u8], password: &[u8]) -> Result {
        let client = self.clients.current_mut();
        let Some(user) = self.acl.named(username).filter(|user| user.accepts(password)) else {
            let context = if self.mode == super::Mode::Atomic { "multi" } else { "toplevel" };
            self.log_denial(Denial::Login, context, command, username);
            return Err(Error::new("WRONGPASS invalid username-password pair or user is disabled."));
        };
        client.act_as(user);
        client.modes.set(Modes::UNAUTHENTICATED, false);
        Ok(())
    }

    /// Creates or changes a user: by all of the rules, or by none.
    pub fn set_user(&mut self, name: &[u8], rules: &[Vec<u8>]) -> Result {
        if has_blank(name) {
            return Err(Error::new("ERR Usernames can't contain spaces or null characters"));
        }
        let blank = Selector::new(self.config.acl_all_channels);
        let new = || User::new(UserId(self.acl.last_id + 1), name, blank.clone());
        let mut user = self.acl.named(name).cloned().unwrap_or_else(new);
        for rule in rules {
            user.apply(rule, &blank, &self.registry).map_err(|refusal| {
                let rule = quoted(rule, usize::MAX);
                Error::join(&[b"ERR Error in ACL SETUSER modifier '", rule, b"': ", refusal.as_bytes()])
            })?;
        }
        for client in self.clients.iter_mut().filter(|client| client.user == user.id) {
            client.act_as(&user);
        }
        self.close_clients(&|client| client.user == user.id && !client.may_keep_subscriptions(&user));
        match self.acl.place(user.id) {
            Some(place) => self.acl.users[place] = user,
            None => {
                self.acl.last_id = user.id.0;
                self.acl.users.push(user);
            }
        }
        Ok(())
    }

    /// Deletes a user other than the default one, and drops its clients. False if there was none.
    pub fn delete_user(&mut self, name: &[u8]) -> bool {
        let Some(id) = self.acl.named(name).map(|user| user.id).filter(|&id| id != UserId::default()) else {
            return false;
        };
        self.close_clients(&|client| client.user == id);
        self.acl.users.retain(|user| user.id != id);
        true
    }
}
