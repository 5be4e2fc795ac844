//! Putting a value under another name, or into another database.

use crate::commands::prelude::*;
use crate::keyspace::{Entry, Event};

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("rename", 3, rename)
            .flags(WRITE | UNTIMED)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, OW | UPDATE)])
            .syntax("key:key newkey:key")
            .doc("1.0.0", "Give a key another name, replacing any key that has it."),
        Command::new("renamenx", 3, renamenx)
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, OW | INSERT)])
            .syntax("key:key newkey:key")
            .doc("1.0.0", "Give a key another name, unless that is taken."),
        Command::new("move", 3, move_key)
            .flags(WRITE | FAST)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key db:int")
            .doc("1.0.0", "Move a key to another database, unless it is there already."),
        Command::new("copy", -3, copy)
            .flags(WRITE | DENY_OOM)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS), KeySpec::at(2, OW | UPDATE)])
            .syntax("source:key destination:key [DB destination-db:int] [REPLACE]")
            .doc("6.2.0", "Copy a value and its TTL to another key."),
    ],
};

const SAME_OBJECT: Error = Error::new("ERR source and destination objects are the same");

fn rename(cx: &mut Engine, args: &mut Args) -> Result {
    rename_key(cx, args, true)?;
    cx.reply.ok();
    Ok(())
}

fn renamenx(cx: &mut Engine, args: &mut Args) -> Result {
    let renamed = rename_key(cx, args, false)?;
    cx.reply.flag(renamed);
    Ok(())
}

fn rename_key(cx: &mut Engine, args: &mut Args, may_replace: bool) -> Result<bool> {
    let (source, target) = (args.bytes()?, args.bytes()?);
    cx.keys.lookup(source).ok_or(error::NO_SUCH_KEY)?;
    if source == target || (cx.keys.lookup(target).is_some() && !may_replace) {
        return Ok(false);
    }
    let (entry, deadline) = cx.keys.take(source, None).ok_or(error::NO_SUCH_KEY)?;
    let kind = entry.kind();
    let replaced = cx.keys.add(entry.renamed(target), deadline, None);
    cx.keys.notify(source, Event::generic("rename_from"));
    cx.keys.notify(target, Event::generic("rename_to"));
    cx.keys.notify_replaced(target, replaced, kind);
    Ok(true)
}

fn database(cx: &Engine, args: &mut Args) -> Result<usize> {
    cx.keys.database_index(args.int_in(i32::MIN.into()..=i32::MAX.into())?)
}

fn exists_in(cx: &mut Engine, db: usize, key: &[u8]) -> bool {
    cx.keys.within(db, |keys| keys.lookup(key).is_some())
}

fn move_key(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, db) = (args.bytes()?, database(cx, args)?);
    if db == cx.keys.selected() {
        return Err(SAME_OBJECT);
    }
    let movable = cx.keys.lookup(key).is_some() && !exists_in(cx, db, key);
    if movable && let Some((entry, deadline)) = cx.keys.take(key, None) {
        cx.keys.within(db, |keys| keys.add(entry, deadline, None));
        cx.keys.notify(key, Event::generic("move_from"));
        cx.keys.within(db, |keys| keys.notify(key, Event::generic("move_to")));
    }
    cx.reply.flag(movable);
    Ok(())
}

fn copy(cx: &mut Engine, args: &mut Args) -> Result {
    let (source, target) = (args.bytes()?, args.bytes()?);
    let (mut db, mut may_replace) = (cx.keys.selected(), false);
    while let Some(word) = args.keyword() {
        match &*word {
            b"REPLACE" => may_replace = true,
            b"DB" => db = database(cx, args)?,
            _ => return Err(error::SYNTAX),
        }
    }
    if db == cx.keys.selected() && source == target {
        return Err(SAME_OBJECT);
    }
    let copyable = cx.keys.read(source).is_some() && (!exists_in(cx, db, target) || may_replace);
    if copyable && let Some(original) = cx.keys.held(source) {
        cx.keys.settings.memory.reserve(original.heap_bytes(0) as u64)?;
        let (entry, deadline) = (original.copied(target), cx.keys.db().deadline(original));
        add_copy(cx, db, target, entry, deadline);
    }
    cx.reply.flag(copyable);
    Ok(())
}

fn add_copy(cx: &mut Engine, db: usize, key: &[u8], entry: Entry, deadline: Option<i64>) {
    cx.keys.within(db, |keys| {
        let kind = entry.kind();
        let replaced = keys.add(entry, deadline, None);
        keys.notify(key, Event::generic("copy_to"));
        keys.notify_replaced(key, replaced, kind);
    });
}
