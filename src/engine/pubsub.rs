//! Subscriptions, and the delivery of messages to them.

use super::interest::Interest;
use super::{ClientId, Engine, Modes};
use crate::error::Result;
use crate::resp::{Protocol, Reply};
use crate::text::glob;
use crate::types::table::Table;

/// What can be subscribed to. Each is a namespace of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Channel,
    Pattern,
    Shard,
}

impl Topic {
    pub const ALL: [Self; 3] = [Self::Channel, Self::Pattern, Self::Shard];

    /// A message's first word: `word` with the topic's letter in front.
    fn label(self, word: &str) -> Vec<u8> {
        [["", "p", "s"][self as usize].as_bytes(), word.as_bytes()].concat()
    }
}

/// Every name that has subscribers, by topic.
#[derive(Default)]
pub struct Subscribers([Interest; 3]);

impl Subscribers {
    pub fn of(&self, topic: Topic) -> &Interest {
        &self.0[topic as usize]
    }

    /// Whether PUBLISH could reach anybody.
    pub fn can_be_reached(&self) -> bool {
        !self.of(Topic::Channel).is_empty() || !self.of(Topic::Pattern).is_empty()
    }
}

type Names = Table<Box<[u8]>>;

/// One client's names, by topic.
#[derive(Default)]
pub struct Subscriptions(Option<Box<[Names; 3]>>);

impl Subscriptions {
    pub fn count(&self, topic: Topic) -> usize {
        self.0.as_ref().map_or(0, |tables| tables[topic as usize].len())
    }

    pub fn names(&self, topic: Topic) -> impl Iterator<Item = &[u8]> {
        self.0.iter().flat_map(move |tables| tables[topic as usize].iter()).map(|name| &**name)
    }

    fn table(&mut self, topic: Topic) -> &mut Names {
        &mut self.0.get_or_insert_default()[topic as usize]
    }

    /// The number that a confirmation gives.
    fn running_total(&self, topic: Topic) -> usize {
        match topic {
            Topic::Shard => self.count(Topic::Shard),
            _ => self.count(Topic::Channel) + self.count(Topic::Pattern),
        }
    }
}

impl Engine {
    /// Subscribes the current client, and confirms it.
    pub fn subscribe(&mut self, topic: Topic, name: &[u8]) {
        let client = self.clients.current_mut();
        if self.subscribers.0[topic as usize].add(name, client.id) {
            client.subscriptions.table(topic).push(name.into());
            client.modes.set(Modes::SUBSCRIBED, true);
        }
        self.confirm(topic, "subscribe", Some(name));
    }

    /// Ends one subscription of the current client, if it has it, and confirms that either way.
    pub fn unsubscribe(&mut self, topic: Topic, name: Option<&[u8]>) {
        let client = self.clients.current_mut();
        if let Some(name) = name {
            client.subscriptions.table(topic).remove(name);
            self.subscribers.0[topic as usize].remove(name, client.id);
            if Topic::ALL.iter().all(|&topic| client.subscriptions.count(topic) == 0) {
                self.drop_subscriptions();
            }
        }
        self.confirm(topic, "unsubscribe", name);
    }

    /// Ends all of the current client's subscriptions without a word.
    pub(super) fn drop_subscriptions(&mut self) {
        let client = self.clients.current_mut();
        client.modes.set(Modes::SUBSCRIBED, false);
        let subscriptions = std::mem::take(&mut client.subscriptions);
        for topic in Topic::ALL {
            for name in subscriptions.names(topic) {
                self.subscribers.0[topic as usize].remove(name, client.id);
            }
        }
    }

    fn confirm(&mut self, topic: Topic, word: &str, name: Option<&[u8]>) {
        let client = self.clients.current();
        let mark = self.reply.mark();
        self.reply.push(3);
        self.reply.bulk(&topic.label(word));
        self.reply.optional_bulk(name);
        self.reply.count(client.subscriptions.running_total(topic));
        // CLIENT REPLY silences replies, but not confirmations.
        if client.modes.is_silent() {
            let confirmation = self.reply.since(mark).to_vec();
            self.reply.truncate(mark);
            self.push(client.id, &confirmation);
        }
    }

    /// Sends a message to a channel or a shard channel, and returns how many copies went out.
    pub fn publish(&mut self, topic: Topic, channel: &[u8], message: &[u8]) -> Result<usize> {
        let mut copies = 0;
        let listeners = self.subscribers.of(topic).clients(channel).to_vec();
        if !listeners.is_empty() {
            copies += self.broadcast(&listeners, &[&topic.label("message"), channel, message])?;
        }
        if topic == Topic::Channel {
            // Sending never changes a subscription: a client that it drops goes only when the command ends.
            let patterns = std::mem::take(&mut self.subscribers.0[Topic::Pattern as usize]);
            let mut matching = patterns.iter().filter(|(pattern, _)| glob::matches(pattern, channel));
            let sent = matching.try_for_each(|(pattern, listeners)| {
                self.broadcast(listeners, &[b"pmessage", pattern, channel, message])
                    .map(|sent| copies += sent)
            });
            drop(matching);
            self.subscribers.0[Topic::Pattern as usize] = patterns;
            sent?;
        }
        Ok(copies)
    }

    fn broadcast(&mut self, listeners: &[ClientId], words: &[&[u8]]) -> Result<usize> {
        let mut message = Reply::default();
        let start = message.mark();
        message.bulks(words);
        message.check()?;
        for &id in listeners {
            // The protocols differ only in the first byte.
            let is_resp3 = self.clients.get(id).is_some_and(|client| client.protocol == Protocol::Resp3);
            message.since_mut(start)[0] = if is_resp3 { b'>' } else { b'*' };
            self.push(id, message.as_bytes());
        }
        Ok(listeners.len())
    }
}
