//! `table.sort`, as a machine that stops at each comparison, since that may be a call into Lua.
//!
//! The sort is not stable, so to leave ties in the order Redis does, it compares the same pairs as Lua 5.1:
//! a quicksort on the median of three that takes the smaller side first.

use crate::lua::error::{Error, Result};
use crate::lua::value::{TableId, Value};
use crate::lua::vm::{Next, Resolved, Vm};

/// Slots: the table, the comparator, the pivot, five numbers of the `Sorter`, then ranges still to sort.
const PIVOT: usize = 3;
const STATE: usize = 4;
const RANGES: usize = STATE + 5;

/// The comparison whose answer is awaited.
#[derive(Clone, Copy)]
enum Question {
    None,
    HighBeforeLow,
    MiddleBeforeLow,
    HighBeforeMiddle,
    LeftBeforePivot,
    PivotBeforeRight,
}

const QUESTIONS: [Question; 6] = [
    Question::None,
    Question::HighBeforeLow,
    Question::MiddleBeforeLow,
    Question::HighBeforeMiddle,
    Question::LeftBeforePivot,
    Question::PivotBeforeRight,
];

struct Sorter {
    table: TableId,
    question: Question,
    low: i32,
    high: i32,
    left: i32,
    right: i32,
}

pub fn sort(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    if !vm.argument(2).is_nil() {
        vm.function_argument(2)?;
    }
    vm.keep_arguments(2);
    vm.keep_arguments(RANGES - 1);
    Sorter { table, question: Question::None, low: 1, high: vm.length(table) as i32, left: 0, right: 0 }
        .run(vm, false)
}

fn resume(vm: &mut Vm, slot: usize) -> Result<Next> {
    let answer = vm.take_result(slot).is_truthy();
    let &[table, _, _, question, low, high, left, right, ..] = vm.arguments() else {
        return Err(INVALID_ORDER);
    };
    let [question, low, high, left, right] =
        [question, low, high, left, right].map(|number| number.slot() as i32);
    let table = TableId(table.slot());
    Sorter { table, question: QUESTIONS[question as usize], low, high, left, right }.run(vm, answer)
}

/// An integer as a tiny number, which costs no conversion.
fn packed(integer: i32) -> Value {
    Value::tagged(0, integer as u32)
}

impl Sorter {
    fn run(mut self, vm: &mut Vm, mut answer: bool) -> Result<Next> {
        let comparator = vm.argument(2);
        while let Some((first, second)) = self.advance(vm, answer)? {
            vm.charge(4)?;
            let function = if comparator.is_nil() {
                match vm.less_than(first, second)? {
                    Resolved::Known(holds) => {
                        answer = holds;
                        continue;
                    }
                    Resolved::Ask(handler, _) => handler,
                }
            } else {
                comparator
            };
            if let Some(state) = vm.arguments_mut()[STATE - 1..].first_chunk_mut() {
                *state = [self.question as i32, self.low, self.high, self.left, self.right].map(packed);
            }
            return vm.call_with(&[function, first, second], resume);
        }
        vm.give_all(&[])
    }

    #[inline(always)]
    fn item(&self, vm: &Vm, index: i32) -> Value {
        let item = vm.heap.table(self.table).array.get((index as usize).wrapping_sub(1));
        item.copied().unwrap_or_else(|| vm.get(self.table, index.into()))
    }

    #[inline(never)]
    fn swap(&self, vm: &mut Vm, one: i32, other: i32) -> Result<()> {
        vm.heap.check_writable(self.table)?;
        let (first, second) = (self.item(vm, one), self.item(vm, other));
        vm.set(self.table, one.into(), second)?;
        vm.set(self.table, other.into(), first)
    }

    /// Acts on the answer to the last question, and returns the next pair to compare.
    #[inline]
    fn advance(&mut self, vm: &mut Vm, answer: bool) -> Result<Option<(Value, Value)>> {
        let (low, high) = (self.low, self.high);
        let middle = low + (high - low) / 2;
        self.question = match (self.question, answer) {
            (Question::None, _) => Question::HighBeforeLow,
            (Question::HighBeforeLow, _) => {
                if answer {
                    self.swap(vm, low, high)?;
                }
                if high - low == 1 { self.finish_range() } else { Question::MiddleBeforeLow }
            }
            (Question::MiddleBeforeLow, false) => Question::HighBeforeMiddle,
            (Question::MiddleBeforeLow | Question::HighBeforeMiddle, _) => {
                if answer {
                    self.swap(
                        vm,
                        middle,
                        if matches!(self.question, Question::MiddleBeforeLow) { low } else { high },
                    )?;
                }
                self.start_partition(vm, middle)?
            }
            (Question::LeftBeforePivot, true) if self.left <= high => {
                self.left += 1;
                Question::LeftBeforePivot
            }
            (Question::PivotBeforeRight, true) if self.right < low => return Err(INVALID_ORDER),
            (Question::LeftBeforePivot, true) => return Err(INVALID_ORDER),
            (Question::LeftBeforePivot, false) | (Question::PivotBeforeRight, true) => {
                self.right -= 1;
                Question::PivotBeforeRight
            }
            (Question::PivotBeforeRight, false) if self.right < self.left => self.split(vm)?,
            (Question::PivotBeforeRight, false) => {
                self.swap(vm, self.left, self.right)?;
                self.left += 1;
                Question::LeftBeforePivot
            }
        };
        while self.low >= self.high {
            let count = vm.argument_count();
            if count < RANGES {
                return Ok(None);
            }
            (self.low, self.high) = (vm.argument(count - 1).slot() as i32, vm.argument(count).slot() as i32);
            vm.keep_arguments(count - 2);
        }
        Ok(Some(match self.question {
            Question::LeftBeforePivot => (self.item(vm, self.left), vm.argument(PIVOT)),
            Question::PivotBeforeRight => (vm.argument(PIVOT), self.item(vm, self.right)),
            Question::MiddleBeforeLow => (self.item(vm, middle), self.item(vm, low)),
            Question::HighBeforeMiddle => (self.item(vm, high), self.item(vm, middle)),
            Question::None | Question::HighBeforeLow => (self.item(vm, self.high), self.item(vm, self.low)),
        }))
    }

    fn finish_range(&mut self) -> Question {
        self.low = self.high;
        Question::HighBeforeLow
    }

    fn start_partition(&mut self, vm: &mut Vm, middle: i32) -> Result<Question> {
        if self.high - self.low == 2 {
            return Ok(self.finish_range());
        }
        vm.set_argument(PIVOT, self.item(vm, middle));
        self.swap(vm, middle, self.high - 1)?;
        (self.left, self.right) = (self.low + 1, self.high - 1);
        Ok(Question::LeftBeforePivot)
    }

    /// Puts the pivot in its place, takes the smaller side and keeps the other for later.
    fn split(&mut self, vm: &mut Vm) -> Result<Question> {
        let pivot = self.left;
        self.swap(vm, self.high - 1, pivot)?;
        let (below, above) = ((self.low, pivot - 1), (pivot + 1, self.high));
        let (now, later) = if pivot - self.low < self.high - pivot { (below, above) } else { (above, below) };
        (self.low, self.high) = now;
        vm.push(packed(later.0));
        vm.push(packed(later.1));
        Ok(Question::HighBeforeLow)
    }
}

const INVALID_ORDER: Error = Error::Library("invalid order function for sorting");
