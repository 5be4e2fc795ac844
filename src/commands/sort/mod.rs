//! SORT and SORT_RO.

mod order;
mod pattern;
mod request;

use std::ops::Range;

use self::pattern::Pattern;
use self::request::{Request, sort_keys, sort_ro_keys};
use super::prelude::*;
use crate::keyspace::Entry;
use crate::memory;
use crate::types::list::{Limit, List};
use crate::types::set::Set;
use crate::types::zset::ZSet;
use crate::types::{Collection, Kind, Thresholds};

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("sort", -2, sort)
            .find_keys(sort_keys)
            .flags(WRITE | DENY_OOM | MOVABLE_KEYS)
            .acl(category::SET | category::SORTEDSET | category::LIST | category::DANGEROUS)
            .keys(&[
                KeySpec::at(1, RO | ACCESS),
                KeySpec::unknown(RO | ACCESS),
                KeySpec::unknown(OW | UPDATE),
            ])
            .syntax(
                "key:key [BY pattern:pattern] [LIMIT offset:int count:int] [GET pattern:pattern [GET \
                 pattern:pattern ...]] [ASC | DESC] [ALPHA] [STORE destination:key]",
            )
            .doc("1.0.0", "Sort a list, set or sorted set, and get or store the result."),
        Command::new("sort_ro", -2, sort)
            .find_keys(sort_ro_keys)
            .flags(READONLY | MOVABLE_KEYS)
            .acl(category::SET | category::SORTEDSET | category::LIST | category::DANGEROUS)
            .keys(&[KeySpec::at(1, RO | ACCESS), KeySpec::unknown(RO | ACCESS)])
            .syntax(
                "key:key [BY pattern:pattern] [LIMIT offset:int count:int] [GET pattern:pattern [GET \
                 pattern:pattern ...]] [ASC | DESC] [ALPHA]",
            )
            .doc("7.0.0", "Sort a list, set or sorted set, and get the result."),
    ],
};

/// Elements are copied out, since looking up a pattern's key may expire it and so change the keyspace.
type Elements = Vec<Box<[u8]>>;

fn sort(cx: &mut Engine, args: &mut Args) -> Result {
    let mut request = Request::parse(cx, args)?;
    let (kind, len) = match cx.keys.read(request.key) {
        None => (Kind::List, 0),
        Some(entry) => (entry.kind(), sortable_len(entry)?),
    };
    if kind == Kind::ZSet
        && let Some(mut zset) = cx.keys.edit::<ZSet>(request.key)?
    {
        // Redis leaves a sorted set a `skiplist` from here on.
        zset.expect(len, 0, &Thresholds::default());
    }
    if !request.sorts && kind == Kind::Set && (request.destination.is_some() || cx.in_script) {
        // A set has no order of its own that a replay could count on.
        (request.sorts, request.alpha, request.by) = (true, true, None);
    }
    let window = request.window(len);
    let elements = if request.sorts {
        let all = read(cx.keys.held(request.key), 0..len, false)?;
        order::sorted(&mut cx.keys, all, &request, window)?
    } else {
        read(cx.keys.held(request.key), window, request.descending)?
    };
    let gets = if request.gets.is_empty() { &[Pattern::Element] } else { &request.gets[..] };
    match request.destination {
        Some(destination) => store(cx, destination, &elements, gets),
        None => reply(cx, &elements, gets),
    }
}

fn sortable_len(entry: &Entry) -> Result<usize> {
    let value = entry.value().filter(|value| matches!(value.kind(), Kind::List | Kind::Set | Kind::ZSet));
    value.map(|value| value.collection().len()).ok_or(error::WRONG_TYPE)
}

/// The elements at `window` of the value's own order, or of its reverse if it has one.
fn read(entry: Option<&Entry>, window: Range<usize>, reverse: bool) -> Result<Elements> {
    let Some(entry) = entry else { return Ok(Vec::new()) };
    let mirrored = |len: usize| if reverse { len - window.end..len - window.start } else { window.clone() };
    let mut elements = with_room(window.len() as u64)?;
    let mut keep = |element: &[u8]| copy(element).map(|element| elements.push(element));
    if let Ok(set) = entry.to::<Set>() {
        set.iter().skip(window.start).take(window.len()).try_for_each(|member| keep(&member.bytes()))?;
        return Ok(elements);
    }
    match entry.to::<List>() {
        Ok(list) => list.range(mirrored(list.len())).try_for_each(keep)?,
        Err(_) => {
            let zset = entry.to::<ZSet>()?;
            zset.range(mirrored(zset.len()), false).try_for_each(|(member, _)| keep(member))?;
        }
    }
    if reverse {
        elements.reverse();
    }
    Ok(elements)
}

fn reply(cx: &mut Engine, elements: &Elements, gets: &[Pattern]) -> Result {
    cx.reply.array(cx.reply.expect(elements.len() as u64 * gets.len() as u64)?);
    for element in elements {
        for get in gets {
            cx.reply.optional_bulk(get.look_up(&mut cx.keys, element).as_deref());
        }
        cx.reply.check()?;
    }
    Ok(())
}

fn store(cx: &mut Engine, destination: &[u8], elements: &Elements, gets: &[Pattern]) -> Result {
    let mut values = with_room(elements.len() as u64 * gets.len() as u64)?;
    for element in elements {
        for get in gets {
            values.push(copy(get.look_up(&mut cx.keys, element).as_deref().unwrap_or_default())?);
        }
    }
    memory::borrow(values.iter().map(|value| value.len() as u64 + 2).sum())?;
    let list =
        List::from_elements(&mut values.iter().map(|value| &**value), Limit::from(&cx.config.thresholds));
    cx.reply.count(list.len());
    cx.keys.store(destination, list, "sortstore");
    Ok(())
}

/// Patterns can repeat one big value for every element, so a sort may need far more than the data holds.
fn with_room<T>(count: u64) -> Result<Vec<T>> {
    memory::borrow(count.saturating_mul(size_of::<T>() as u64))?;
    Ok(Vec::with_capacity(count as usize))
}

fn copy(bytes: &[u8]) -> Result<Box<[u8]>> {
    // The name of a pattern's key holds an element once more.
    memory::borrow(2 * bytes.len() as u64).map(|()| bytes.into())
}
