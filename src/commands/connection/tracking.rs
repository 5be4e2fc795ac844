//! CLIENT: client-side caching.

use super::control::client_id;
use crate::commands::prelude::*;
use crate::engine::{Modes, Tracking};
use crate::error::quoted;

pub const FAMILY: Family = Family {
    group: Group::Connection,
    commands: &[
        Command::new("client|tracking", -3, tracking)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax(
                "<ON | OFF> [REDIRECT client-id:int] [PREFIX prefix [PREFIX prefix ...]] [BCAST] [OPTIN] \
                 [OPTOUT] [NOLOOP]",
            )
            .doc("6.0.0", "Start or stop hearing when cached keys change."),
        Command::new("client|caching", 3, caching)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax("<YES | NO>")
            .doc("6.0.0", "Make the next command an exception to OPTIN or OPTOUT."),
        Command::new("client|getredir", 2, getredir)
            .flags(NO_SCRIPT | LOADING | STALE)
            .doc("6.0.0", "Get the id of the connection that hears this one's invalidations."),
        Command::new("client|trackinginfo", 2, trackinginfo)
            .flags(NO_SCRIPT | LOADING | STALE)
            .doc("6.2.0", "Get this connection's tracking options."),
    ],
};

fn tracking(cx: &mut Engine, args: &mut Args) -> Result {
    let switch = args.keyword();
    let (mut wanted, mut prefixes) = (Tracking::default(), Vec::new());
    while let Some(option) = args.keyword() {
        match &*option {
            b"REDIRECT" if !args.is_empty() => {
                if wanted.redirect.is_some() {
                    return Err(Error::new("ERR A client can only redirect to a single other client"));
                }
                let receiver = cx.clients.get(client_id(args.int()?));
                wanted.redirect = Some(
                    receiver.ok_or(Error::new("ERR The client ID you want redirect to does not exist"))?.id,
                );
            }
            b"PREFIX" => prefixes.push(args.bytes()?),
            b"BCAST" => wanted.broadcast = true,
            b"OPTIN" => wanted.opt_in = true,
            b"OPTOUT" => wanted.opt_out = true,
            b"NOLOOP" => wanted.no_loop = true,
            _ => return Err(error::SYNTAX),
        }
    }
    match switch.as_deref() {
        Some(b"ON") => {
            let current = cx.clients.current().tracking.as_deref();
            check_options(&wanted, !prefixes.is_empty(), current)?;
            check_prefixes(&prefixes, current.map_or(&[], |current| &current.prefixes))?;
            cx.start_tracking(wanted, &prefixes);
        }
        Some(b"OFF") => cx.stop_tracking(),
        _ => return Err(error::SYNTAX),
    }
    cx.reply.ok();
    Ok(())
}

fn check_options(wanted: &Tracking, has_prefixes: bool, current: Option<&Tracking>) -> Result {
    let cannot_switch = |mode: &[u8]| {
        let end =
            b" before disabling tracking for this client, and then re-enabling it with a different mode.";
        Err(Error::join(&[b"ERR You can't switch ", mode, end]))
    };
    if has_prefixes && !wanted.broadcast {
        Err(Error::new("ERR PREFIX option requires BCAST mode to be enabled"))
    } else if current.is_some_and(|current| current.broadcast != wanted.broadcast) {
        cannot_switch(b"BCAST mode on/off")
    } else if wanted.broadcast && (wanted.opt_in || wanted.opt_out) {
        Err(Error::new("ERR OPTIN and OPTOUT are not compatible with BCAST"))
    } else if wanted.opt_in && wanted.opt_out {
        Err(Error::new("ERR You can't specify both OPTIN mode and OPTOUT mode"))
    } else if current
        .is_some_and(|current| (wanted.opt_in && current.opt_out) || (wanted.opt_out && current.opt_in))
    {
        cannot_switch(b"OPTIN/OPTOUT mode")
    } else {
        Ok(())
    }
}

fn check_prefixes(new: &[&[u8]], existing: &[Box<[u8]>]) -> Result {
    for (place, &prefix) in new.iter().enumerate() {
        let check = |other: &[u8], kind: &[u8]| {
            if !prefix.starts_with(other) && !other.starts_with(prefix) {
                return Ok(());
            }
            let (prefix, other) = (quoted(prefix, usize::MAX), quoted(other, usize::MAX));
            let end = b"'. Prefixes for a single client must not overlap.";
            Err(Error::join(&[b"ERR Prefix '", prefix, b"' overlaps with ", kind, b" prefix '", other, end]))
        };
        existing.iter().try_for_each(|other| check(other, b"an existing"))?;
        new[place + 1..].iter().try_for_each(|other| check(other, b"another provided"))?;
    }
    Ok(())
}

fn caching(cx: &mut Engine, args: &mut Args) -> Result {
    let client = cx.clients.current_mut();
    let tracking = client.tracking.as_deref().ok_or(Error::new(
        "ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or OPTOUT mode enabled",
    ))?;
    let (word, mode, applies): (&[u8], &[u8], _) = match args.keyword().as_deref() {
        Some(b"YES") => (b"YES", b"OPTIN", tracking.opt_in),
        Some(b"NO") => (b"NO", b"OPTOUT", tracking.opt_out),
        _ => return Err(error::SYNTAX),
    };
    if !applies {
        return Err(Error::join(&[
            b"ERR CLIENT CACHING ",
            word,
            b" is only valid when tracking is enabled in ",
            mode,
            b" mode.",
        ]));
    }
    client.modes.set(Modes::CACHING, true);
    cx.reply.ok();
    Ok(())
}

fn getredir(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.int(cx.clients.current().redirection());
    Ok(())
}

fn trackinginfo(cx: &mut Engine, _: &mut Args) -> Result {
    let (client, reply, off) = (cx.clients.current(), &mut cx.reply, Tracking::default());
    let tracking = client.tracking.as_deref().unwrap_or(&off);
    let excepted = client.modes.has(Modes::CACHING);
    let flags = [
        (if client.tracking.is_some() { "on" } else { "off" }, true),
        ("bcast", tracking.broadcast),
        ("optin", tracking.opt_in),
        ("caching-yes", tracking.opt_in && excepted),
        ("optout", tracking.opt_out),
        ("caching-no", tracking.opt_out && excepted),
        ("noloop", tracking.no_loop),
        ("broken_redirect", tracking.broken_redirect),
    ];
    let flags = flags.iter().filter(|(_, is_set)| *is_set);
    reply.map(3);
    reply.text("flags");
    reply.set(flags.clone().count());
    flags.for_each(|(name, _)| reply.text(name));
    reply.text("redirect");
    reply.int(client.redirection());
    reply.text("prefixes");
    reply.array(tracking.prefixes.len());
    tracking.prefixes.iter().for_each(|prefix| reply.bulk(prefix));
    Ok(())
}
