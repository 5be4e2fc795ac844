//! Code for expressions.
//!
//! A `target` is the first free register, or a local. The expression may still read that local, so only its
//! last instruction may write there.

use super::emit::{Emitter, Jumps, Label, Operand, Place, compile_function};
use super::tree::{Comparison, Expression, Link, Step, TableEntry, Unary};
use crate::lua::bytecode::{MULTIPLE, Op, Origin};
use crate::lua::error::Result;
use crate::lua::number::Arith;
use crate::lua::value::{Value, tag};

const ITEMS_PER_STORE: u8 = 50;

fn step_label(step: &Step) -> Label {
    match step {
        Step::Index(Expression::Constant(key)) => Some((Origin::Field, key.as_string())),
        Step::Index(_) => Some((Origin::Field, None)),
        _ => None,
    }
}

/// Lua keeps four significant bits of a constructor's size, rounding up. That shows in `#` and `pairs`.
fn round_size(count: usize) -> usize {
    count.next_multiple_of(1 << (usize::BITS - count.leading_zeros()).saturating_sub(4))
}

impl Emitter<'_> {
    #[inline(never)]
    pub fn label_of(&self, expression: &Expression) -> Label {
        match *expression {
            Expression::Variable(variable) => {
                let origin =
                    if self.upvalue_index(variable).is_some() { Origin::Upvalue } else { Origin::Local };
                Some((origin, Some(self.variables[variable].name)))
            }
            Expression::Global(name, _) => Some((Origin::Global, Some(name))),
            _ => step_label(expression.last_step()?),
        }
    }

    /// Where a value is if it takes no instruction to get it.
    #[inline(never)]
    fn place_of(&self, expression: &Expression) -> Option<Place> {
        match *expression {
            Expression::Constant(value) => Some(Place::Constant(value)),
            Expression::Variable(variable) if self.upvalue_index(variable).is_none() => {
                let variable = &self.variables[variable];
                Some(if variable.needs_cell() { Place::Cell } else { Place::Register }(variable.register))
            }
            _ => None,
        }
    }

    #[inline(never)]
    pub fn operand(&mut self, expression: &Expression) -> Result<Operand> {
        let place = match self.place_of(expression) {
            Some(place) => place,
            None => Place::Register(self.push(expression)?),
        };
        Ok(Operand { place, label: self.label_of(expression) })
    }

    #[inline(never)]
    pub fn register_of(&mut self, expression: &Expression) -> Result<u8> {
        let operand = self.operand(expression)?;
        self.load(operand)
    }

    /// Evaluates into a new register.
    #[inline(never)]
    pub fn push(&mut self, expression: &Expression) -> Result<u8> {
        self.evaluate(expression, self.free)?;
        self.take(1)
    }

    /// Evaluates a call or `...` to `count` values from the first free register, without taking them.
    #[inline(never)]
    pub fn spread(&mut self, expression: &Expression, count: u8) -> Result<()> {
        let first = self.free;
        match expression {
            Expression::Chain(head, links) => {
                self.chain(head, links, first)?;
                let call = self.code.len() - 1;
                self.code[call].c = count;
            }
            _ => _ = self.emit(Op::Vararg, first, 0, count),
        }
        Ok(())
    }

    /// Evaluates a list into new registers. Returns their count, which is open if the last has many values.
    #[inline(never)]
    pub fn push_all(&mut self, expressions: &[Expression]) -> Result<u8> {
        for (index, expression) in expressions.iter().enumerate() {
            if index + 1 == expressions.len() && expression.has_many_values() {
                self.spread(expression, MULTIPLE)?;
                self.take(1)?;
                return Ok(MULTIPLE);
            }
            self.push(expression)?;
        }
        Ok(expressions.len() as u8)
    }

    pub fn evaluate(&mut self, expression: &Expression, target: u8) -> Result<()> {
        let free = self.free;
        match expression {
            Expression::Constant(value) => self.copy(Place::Constant(*value), target),
            Expression::Variable(variable) => match self.place_of(expression) {
                Some(place) => self.copy(place, target),
                None => {
                    let in_cell = self.variables[*variable].needs_cell();
                    let index = self.upvalue_index(*variable).unwrap_or_default();
                    self.emit(if in_cell { Op::GetUpvalueCell } else { Op::GetUpvalue }, target, index, 0);
                }
            },
            Expression::Dots => _ = self.emit(Op::Vararg, target, 0, 1),
            Expression::Global(name, line) => {
                self.line = *line;
                self.emit_named(Op::GetGlobal, [target, 0, 0], *name);
            }
            Expression::Function(function) => {
                let proto = compile_function(self.heap, self.variables, self.chunk, function, self.upvalues)?;
                self.emit(Op::Closure, target, 0, 0).k = Value::tagged(tag::PROTO, proto);
            }
            Expression::Table(entries) => {
                self.table(entries)?;
                self.copy(Place::Register(free), target);
            }
            Expression::FirstValue(inner) => self.evaluate(inner, target)?,
            Expression::Unary(operator, inner, line) => {
                let register = self.register_of(inner)?;
                self.line = *line;
                self.label(register, self.label_of(inner));
                let op = match operator {
                    Unary::Negate => Op::Neg,
                    Unary::Not => Op::Not,
                    Unary::Length => Op::Length,
                };
                self.emit(op, target, register, register);
            }
            Expression::Concat(operands, line) => {
                for operand in operands {
                    self.push(operand)?;
                }
                for (operand, register) in operands.iter().zip(free..) {
                    self.label(register, self.label_of(operand));
                }
                self.line = *line;
                self.emit(Op::Concat, target, free, self.free - 1);
            }
            Expression::Logic(decider, operands) => {
                let mut decided = Jumps::new();
                for (index, operand) in operands.iter().enumerate() {
                    self.free = free;
                    self.push(operand)?;
                    if index + 1 < operands.len() {
                        self.jump(Op::Test, [free, 0], *decider, &mut decided);
                    }
                }
                self.land(decided);
                self.copy(Place::Register(free), target);
            }
            Expression::Chain(head, links) => self.chain(head, links, target)?,
        }
        self.free = free;
        Ok(())
    }

    /// The value of a chain's head and some of its links.
    pub fn prefix(&mut self, head: &Expression, links: &[Link]) -> Result<Operand> {
        let free = self.free;
        let mut value = self.operand(head)?;
        for link in links {
            self.link(value, link, free, free)?;
            value = Operand { place: Place::Register(self.take(1)?), label: step_label(&link.step) };
        }
        Ok(value)
    }

    fn chain(&mut self, head: &Expression, links: &[Link], target: u8) -> Result<()> {
        let free = self.free;
        let (before, last) = links.split_at(links.len() - 1);
        let value = self.prefix(head, before)?;
        self.link(value, &last[0], free, target)
    }

    /// Applies one step to `value`, and gives back the registers from `free` on.
    fn link(&mut self, value: Operand, link: &Link, free: u8, target: u8) -> Result<()> {
        match &link.step {
            Step::Index(key) => {
                let key = self.operand(key)?;
                self.line = link.line;
                self.access([Op::GetField, Op::GetIndex], value, key, target)?;
            }
            Step::Arith(arith, right) => {
                let right = self.operand(right)?;
                self.line = link.line;
                self.arithmetic(*arith, value, right, target)?;
            }
            Step::Compare(comparison, right) => {
                let (mut holds, mut done) = (Jumps::new(), Jumps::new());
                self.compare(*comparison, value, right, link.line, true, &mut holds)?;
                self.copy(Place::Constant(Value::FALSE), target);
                self.jump(Op::Jump, [0, 0], false, &mut done);
                self.land(holds);
                self.copy(Place::Constant(Value::TRUE), target);
                self.land(done);
            }
            Step::Call(method, arguments) => {
                let mut label = value.label;
                if let Some(name) = *method {
                    let object = self.load(value)?;
                    self.line = link.line;
                    self.label(object, label);
                    self.emit_named(Op::GetMethod, [free, object, 0], name);
                    label = Some((Origin::Method, Some(name)));
                } else {
                    self.copy(value.place, free);
                }
                self.free = free;
                self.take(1 + usize::from(method.is_some()))?;
                let count = self.push_all(arguments)?.saturating_add(method.is_some().into());
                self.line = link.line;
                self.label(free, label);
                self.emit(Op::Call, free, count, 1);
                self.copy(Place::Register(free), target);
            }
        }
        self.free = free;
        Ok(())
    }

    /// Reads `table[key]` into `register`, or writes it from there, with the first op if the key is a name.
    #[inline(never)]
    pub fn access(
        &mut self,
        [by_name, by_value]: [Op; 2],
        table: Operand,
        key: Operand,
        register: u8,
    ) -> Result<()> {
        let holder = self.load(table)?;
        let name = if let Place::Constant(key) = key.place { key.as_string() } else { None };
        let key = if name.is_some() { 0 } else { self.load(key)? };
        let [a, b, c] =
            if by_name == Op::GetField { [register, holder, key] } else { [holder, key, register] };
        self.label(holder, table.label);
        match name {
            Some(name) => self.emit_named(by_name, [a, b, c], name),
            None => _ = self.emit(by_value, a, b, c),
        }
        Ok(())
    }

    fn arithmetic(&mut self, arith: Arith, left: Operand, right: Operand, target: u8) -> Result<()> {
        let first = self.load(left)?;
        if let Place::Constant(value) = right.place
            && let Some(&op) =
                [Op::AddConst, Op::SubConst, Op::MulConst, Op::DivConst, Op::ModConst].get(arith as usize)
        {
            self.label(first, left.label);
            self.emit(op, target, first, 0).k = self.constant(value);
            return Ok(());
        }
        let second = self.load(right)?;
        self.label(first, left.label);
        self.label(second, right.label);
        self.emit(
            [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod, Op::Pow][arith as usize],
            target,
            first,
            second,
        );
        Ok(())
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: &Expression,
        line: u32,
        when: bool,
        jumps: &mut Jumps,
    ) -> Result<()> {
        let right = self.operand(right)?;
        let first = self.load(left)?;
        let when = when != (comparison == Comparison::NotEqual);
        self.line = line;
        let (with_constant, with_register, swapped) = match comparison {
            Comparison::Equal | Comparison::NotEqual => (Op::EqualConst, Op::Equal, false),
            Comparison::Less => (Op::LessConst, Op::Less, false),
            Comparison::LessEqual => (Op::LessEqualConst, Op::LessEqual, false),
            Comparison::Greater => (Op::GreaterConst, Op::Less, true),
            Comparison::GreaterEqual => (Op::GreaterEqualConst, Op::LessEqual, true),
        };
        if let Place::Constant(value) = right.place {
            self.jump(with_constant, [first, 0], when, jumps).k = self.constant(value);
        } else {
            let second = self.load(right)?;
            self.jump(with_register, if swapped { [second, first] } else { [first, second] }, when, jumps);
        }
        Ok(())
    }

    /// Jumps if the truth of `condition` is `when`, and otherwise falls through.
    pub fn branch(&mut self, condition: &Expression, when: bool, jumps: &mut Jumps) -> Result<()> {
        let free = self.free;
        match condition {
            Expression::Constant(value) if value.is_truthy() == when => {
                _ = self.jump(Op::Jump, [0, 0], when, jumps)
            }
            Expression::Constant(_) => {}
            Expression::Unary(Unary::Not, inner, _) => self.branch(inner, !when, jumps)?,
            Expression::Logic(decider, operands) => {
                let mut skips = Jumps::new();
                for (index, operand) in operands.iter().enumerate() {
                    if *decider == when || index + 1 == operands.len() {
                        self.branch(operand, when, jumps)?;
                    } else {
                        self.branch(operand, *decider, &mut skips)?;
                    }
                }
                self.land(skips);
            }
            Expression::Chain(head, links)
                if let [before @ .., Link { step: Step::Compare(comparison, right), line }] = &links[..] =>
            {
                let left = self.prefix(head, before)?;
                self.compare(*comparison, left, right, *line, when, jumps)?;
            }
            _ => {
                let register = self.register_of(condition)?;
                self.jump(Op::Test, [register, 0], when, jumps);
            }
        }
        self.free = free;
        Ok(())
    }

    /// Builds a table in a new register.
    fn table(&mut self, entries: &[TableEntry]) -> Result<()> {
        let table = self.take(1)?;
        let fields = entries.iter().filter(|entry| entry.key.is_some()).count();
        let is_open = entries.last().is_some_and(|last| last.key.is_none() && last.value.has_many_values());
        let new = self.emit(Op::NewTable, table, 0, 0);
        new.d = round_size(entries.len() - fields - usize::from(is_open)) as u32;
        new.k = round_size(fields).into();
        let (mut stored, mut waiting) = (0, 0);
        for (index, TableEntry { key, value, line }) in entries.iter().enumerate() {
            let is_last = index + 1 == entries.len();
            if let Some(key) = key {
                let key = self.operand(key)?;
                let value = self.register_of(value)?;
                self.line = *line;
                let holder = Operand { place: Place::Register(table), label: None };
                self.access([Op::SetField, Op::SetIndex], holder, key, value)?;
                self.free = table + 1 + waiting;
            } else if is_last && is_open {
                waiting = self.push_all(core::slice::from_ref(value))?;
            } else {
                self.push(value)?;
                waiting += 1;
            }
            if waiting == ITEMS_PER_STORE || (is_last && waiting > 0) {
                self.emit(Op::SetItems, table, waiting, 0).d = stored;
                (stored, waiting) = (stored + u32::from(waiting), 0);
                self.free = table + 1;
            }
        }
        Ok(())
    }
}
