//! `string.find`, `match`, `gmatch` and `gsub`.

use super::pattern::{Captured, Match, split_anchor};
use super::saved;
use super::string::absolute;
use crate::lua::error::{Result, before_nul};
use crate::lua::heap::Buffer;
use crate::lua::value::{StrId, TableId, Value};
use crate::lua::vm::{Next, Resolved, Vm};

fn search(vm: &mut Vm, found: &mut Match, subject: StrId, pattern: StrId, from: usize) -> Result<bool> {
    let (subject, (is_anchored, pattern)) =
        (&vm.heap.strings[subject], split_anchor(&vm.heap.strings[pattern]));
    let end = if is_anchored { 1 + from.min(subject.len()) } else { 1 + subject.len() };
    found.find(subject, pattern, from..end, &mut vm.heap.meter)
}

fn capture_value(vm: &mut Vm, found: &Match, subject: StrId, index: usize) -> Result<Value> {
    match found.capture(index)? {
        Captured::Text(range) => vm.heap.substring(subject, range),
        Captured::Position(position) => Ok(position.into()),
    }
}

/// Pushes the captures, and at least `least` values: the whole match stands in for none.
fn push_captures(vm: &mut Vm, found: &Match, subject: StrId, least: usize) -> Result<()> {
    (0..found.capture_count().max(least))
        .try_for_each(|index| capture_value(vm, found, subject, index).map(|value| vm.push(value)))
}

fn find_plain(vm: &mut Vm, subject: StrId, needle: StrId, from: usize) -> Result<Next> {
    let (text, needle) = (&vm.heap.strings[subject][from..], &vm.heap.strings[needle]);
    let Some(&first) = needle.first() else { return vm.give_all(&[(from + 1).into(), from.into()]) };
    for at in memchr::memchr_iter(first, text) {
        vm.heap.meter.charge(4 + needle.len() / 8)?;
        if text[at..].starts_with(needle) {
            vm.heap.meter.spend(at / 8);
            return vm.give_all(&[(from + at + 1).into(), (from + at + needle.len()).into()]);
        }
    }
    vm.heap.meter.spend(text.len() / 8);
    vm.give(Value::NIL)
}

/// `find` if it gives `positions`, and otherwise `match`.
pub fn find(vm: &mut Vm, positions: bool) -> Result<Next> {
    let (subject, pattern) = (vm.string_argument(1)?, vm.string_argument(2)?);
    let length = vm.bytes(subject).len();
    let from = (absolute(vm.long_argument(3, Some(1))?, length) - 1).clamp(0, length as i64) as usize;
    let is_special =
        |byte: &u8| matches!(byte, b'^' | b'$' | b'*' | b'+' | b'?' | b'.' | b'(' | b'[' | b'%' | b'-');
    vm.charge(vm.bytes(pattern).len() / 2)?;
    if positions && (vm.argument(4).is_truthy() || !before_nul(vm.bytes(pattern)).iter().any(is_special)) {
        return find_plain(vm, subject, pattern, from);
    }
    let mut found = Match::default();
    if !search(vm, &mut found, subject, pattern, from)? {
        return vm.give(Value::NIL);
    }
    let results = vm.thread.top;
    if positions {
        vm.push((found.range.start + 1).into());
        vm.push(found.range.end.into());
    }
    push_captures(vm, &found, subject, usize::from(!positions))?;
    Ok(Next::Return(results))
}

pub fn gmatch(vm: &mut Vm) -> Result<Next> {
    let (subject, pattern) = (vm.string_argument(1)?, vm.string_argument(2)?);
    let state = vm.new_table(3, 0)?;
    vm.heap.tables[state.0].array.copy_from_slice(&[subject.into(), pattern.into(), 0.into()]);
    let iterator = vm.heap.new_native(next_match, state.into())?;
    vm.give(iterator)
}

/// Where to search after a match. An empty one must not be found again.
fn after(found: &Match) -> usize {
    found.range.end + usize::from(found.range.is_empty())
}

fn next_match(vm: &mut Vm) -> Result<Next> {
    let state = vm.bound().slot();
    let items = &vm.heap.tables[state].array;
    let (subject, pattern, from) =
        (StrId(items[0].slot()), StrId(items[1].slot()), items[2].float() as usize);
    let (text, pattern) = (&vm.heap.strings[subject], before_nul(&vm.heap.strings[pattern]));
    let (mut found, results) = (Match::default(), vm.thread.top);
    if found.find(text, pattern, from..text.len() + 1, &mut vm.heap.meter)? {
        vm.heap.tables[state].array[2] = after(&found).into();
        push_captures(vm, &found, subject, 1)?;
    }
    Ok(Next::Return(results))
}

/// The slots of `gsub`. The last four are in use only while it waits for a replacement.
const SUBJECT: usize = 1;
const PATTERN: usize = 2;
const REPLACEMENT: usize = 3;
const LIMIT: usize = 4;
/// A table of the output so far.
const PIECES: usize = 5;
const COUNT: usize = 6;
const MATCH_START: usize = 7;
const MATCH_END: usize = 8;

struct Substitution {
    subject: StrId,
    out: Buffer,
    found: Match,
    count: usize,
    /// The subject up to here is accounted for in the output.
    copied: usize,
}

pub fn gsub(vm: &mut Vm) -> Result<Next> {
    let subject = vm.string_argument(SUBJECT)?;
    let pattern = vm.string_argument(PATTERN)?;
    let limit = vm.int_argument(LIMIT, Some(i32::MAX))?.max(0);
    let replacement = vm.argument(REPLACEMENT);
    let template = vm.to_string(replacement)?;
    let is_valid = template.is_some() || replacement.is_function() || replacement.as_table().is_some();
    vm.require(is_valid, REPLACEMENT, "string/function/table expected")?;
    vm.keep_arguments(LIMIT);
    vm.keep_arguments(MATCH_END);
    vm.set_argument(REPLACEMENT, template.map_or(replacement, Value::from));
    vm.set_argument(LIMIT, if vm.bytes(pattern).starts_with(b"^") { limit.min(1) } else { limit }.into());
    Substitution { subject, out: vm.heap.buffer(), found: Match::default(), count: 0, copied: 0 }.run(vm, 0)
}

fn resume_gsub(vm: &mut Vm, slot: usize) -> Result<Next> {
    let value = vm.take_result(slot);
    let mut found = Match::default();
    found.range = saved(vm, MATCH_START)..saved(vm, MATCH_END);
    let (subject, from, copied) = (StrId(vm.argument(SUBJECT).slot()), after(&found), found.range.start);
    let mut substitution =
        Substitution { subject, out: vm.heap.buffer(), found, count: saved(vm, COUNT), copied };
    substitution.replace_with(vm, value)?;
    substitution.run(vm, from)
}

impl Substitution {
    fn run(mut self, vm: &mut Vm, mut from: usize) -> Result<Next> {
        let (pattern, replacement) = (StrId(vm.argument(PATTERN).slot()), vm.argument(REPLACEMENT));
        while self.count < saved(vm, LIMIT) && search(vm, &mut self.found, self.subject, pattern, from)? {
            self.count += 1;
            from = after(&self.found);
            self.out.add(&vm.bytes(self.subject)[self.copied..self.found.range.start])?;
            self.copied = self.found.range.start;
            let slot = vm.thread.top;
            if let Some(template) = replacement.as_string() {
                self.expand(vm, template)?;
            } else if replacement.is_function() {
                vm.push(replacement);
                push_captures(vm, &self.found, self.subject, 1)?;
                return self.wait(vm, slot);
            } else {
                let key = capture_value(vm, &self.found, self.subject, 0)?;
                match vm.look_up(replacement, key, None)? {
                    Resolved::Known(value) => self.replace_with(vm, value)?,
                    Resolved::Ask(handler, table) => {
                        [handler, table, key].into_iter().for_each(|value| vm.push(value));
                        return self.wait(vm, slot);
                    }
                }
            }
        }
        self.out.add(&vm.bytes(self.subject)[self.copied..])?;
        if let Some(pieces) = vm.argument(PIECES).as_table() {
            let last = core::mem::replace(&mut self.out, vm.heap.buffer());
            for index in 1..=vm.length(pieces) {
                let piece = vm.get(pieces, index.into());
                self.out.add_value(&mut vm.heap, piece)?;
            }
            self.out.add(&last.bytes)?;
        }
        let result = vm.heap.finish(self.out)?;
        vm.give_all(&[result, self.count.into()])
    }

    /// Moves the state to the stack, and asks for the call that is set up at `slot`.
    fn wait(self, vm: &mut Vm, slot: usize) -> Result<Next> {
        if vm.argument(PIECES).is_nil() {
            let pieces = vm.new_table(4, 0)?;
            vm.set_argument(PIECES, pieces.into());
        }
        let (pieces, piece) = (TableId(vm.argument(PIECES).slot()), vm.heap.finish(self.out)?);
        vm.set(pieces, (vm.length(pieces) + 1).into(), piece)?;
        vm.set_argument(COUNT, self.count.into());
        vm.set_argument(MATCH_START, self.found.range.start.into());
        vm.set_argument(MATCH_END, self.found.range.end.into());
        vm.call_then(slot, resume_gsub)
    }

    /// False or nil keeps the matched text.
    fn replace_with(&mut self, vm: &mut Vm, value: Value) -> Result<()> {
        if value.is_truthy() {
            if !self.out.add_value(&mut vm.heap, value)? {
                return Err(vm.error("invalid replacement value (a {})", &[value.type_name().as_bytes()]));
            }
            self.copied = self.found.range.end;
        }
        Ok(())
    }

    fn expand(&mut self, vm: &mut Vm, template: StrId) -> Result<()> {
        vm.charge(vm.bytes(template).len())?;
        let (subject, mut rest) = (vm.bytes(self.subject), vm.bytes(template));
        while let Some(&byte) = rest.split_off_first() {
            let captured = match (byte == b'%').then(|| rest.split_off_first().copied().unwrap_or(0)) {
                Some(b'0') => Captured::Text(self.found.range.clone()),
                Some(digit @ b'1'..=b'9') => self.found.capture(usize::from(digit - b'1'))?,
                escaped => {
                    self.out.add_byte(escaped.unwrap_or(byte))?;
                    continue;
                }
            };
            match captured {
                Captured::Text(range) => self.out.add(&subject[range])?,
                Captured::Position(position) => {
                    self.out.add(itoa::Buffer::new().format(position as i64).as_bytes())?
                }
            }
        }
        self.copied = self.found.range.end;
        Ok(())
    }
}
