//! A client's line in CLIENT LIST and ACL LOG.

use super::pubsub::Topic;
use super::{Client, Engine, Modes};
use crate::error::quoted;
use crate::resp::Protocol;
use crate::text::Decimal;

impl Client {
    /// The id that its invalidations go to: 0 for itself, and -1 if it is not tracking.
    pub fn redirection(&self) -> i64 {
        self.tracking.as_ref().map_or(-1, |tracking| tracking.redirect.unwrap_or_default().0.into())
    }

    fn flag_letters(&self) -> Vec<u8> {
        let tracking = self.tracking.as_deref();
        let flags = [
            (b'O', self.monitoring),
            (b'P', self.modes.has(Modes::SUBSCRIBED)),
            (b'x', self.transaction.is_some()),
            (b'b', self.parked.is_some()),
            (b't', tracking.is_some()),
            (b'R', tracking.is_some_and(|tracking| tracking.broken_redirect)),
            (b'B', tracking.is_some_and(|tracking| tracking.broadcast)),
            (b'd', self.watches.broken),
            (b'c', self.closing),
            (b'U', self.connection.address.starts_with('/')),
            (b'e', self.no_evict),
            (b'T', self.modes.has(Modes::NO_TOUCH)),
        ];
        let letters: Vec<u8> =
            flags.iter().filter(|(_, is_set)| *is_set).map(|&(letter, _)| letter).collect();
        if letters.is_empty() { vec![b'N'] } else { letters }
    }
}

impl Engine {
    /// Fields for what a client does not have here, such as a descriptor or reply buffers of its own, are constant.
    pub fn describe_client(&self, client: &Client) -> Vec<u8> {
        let count = |count: usize| Decimal::unsigned(count as u64);
        let seconds_since = |time: i64| Decimal::new((self.now() / 1000 - time / 1000).max(0));
        let queue = client.transaction.as_ref().map(|transaction| &transaction.queue);
        let queued_bytes: usize =
            queue.into_iter().flatten().flat_map(|(_, argv)| &argv.0).map(|word| word.len()).sum();
        let held_bytes = (size_of::<Client>() + client.input.len() + queued_bytes) as u64;
        let fields: &[(&str, &[u8])] = &[
            ("id=", &Decimal::new(client.id.0.into())),
            (" addr=", client.connection.address.as_bytes()),
            (" laddr=", client.connection.local_address.as_bytes()),
            (" fd=-1 name=", quoted(&client.name, usize::MAX)),
            (" age=", &seconds_since(client.connected_at)),
            (" idle=", &seconds_since(client.active_at)),
            (" flags=", &client.flag_letters()),
            (" db=", &count(client.db)),
            (" sub=", &count(client.subscriptions.count(Topic::Channel))),
            (" psub=", &count(client.subscriptions.count(Topic::Pattern))),
            (" ssub=", &count(client.subscriptions.count(Topic::Shard))),
            (" multi=", &queue.map_or(Decimal::new(-1), |queue| count(queue.len()))),
            (" watch=", &count(client.watches.keys.len())),
            (" qbuf=", &count(client.input.len())),
            (" qbuf-free=0 argv-mem=0 multi-mem=", &count(queued_bytes)),
            (" rbs=0 rbp=0 obl=0 oll=0 omem=", &Decimal::unsigned(client.backlog.with_host)),
            (" tot-mem=", &Decimal::unsigned(held_bytes.saturating_add(client.backlog.with_host))),
            (
                " events=r cmd=",
                client.last_command.map_or("NULL", |id| self.registry[id].command.name).as_bytes(),
            ),
            (" user=", &self.acl.user_of(client).name),
            (" redir=", &Decimal::new(client.redirection())),
            (" resp=", if client.protocol == Protocol::Resp3 { b"3" } else { b"2" }),
            (" lib-name=", &client.library_name),
            (" lib-ver=", &client.library_version),
            (" io-thread=0 tot-net-in=", &Decimal::unsigned(client.input_bytes)),
            (" tot-net-out=", &Decimal::unsigned(client.output_bytes)),
            (" tot-cmds=", &Decimal::unsigned(client.commands)),
        ];
        let mut line = Vec::new();
        for (label, value) in fields {
            line.extend_from_slice(label.as_bytes());
            line.extend_from_slice(value);
        }
        line
    }
}
