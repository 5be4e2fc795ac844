//! Code for statements.

use super::emit::{Emitter, Jumps, Operand, Place};
use super::tree::{Expression, Link, Statement, StatementKind, Step, VariableId};
use crate::lua::bytecode::{MULTIPLE, Op};
use crate::lua::error::Result;
use crate::lua::value::Value;

impl Emitter<'_> {
    /// The locals that the statements declare keep their registers.
    #[inline(never)]
    pub fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, &Statement { ref kind, line }: &Statement) -> Result<()> {
        let free = self.free;
        self.line = line;
        match kind {
            StatementKind::Local(variables, values) => {
                self.push_exactly(values, variables.len())?;
                self.bind(variables, free);
                return Ok(());
            }
            StatementKind::LocalFunction(variable, function) => {
                return self.local_function(*variable, function);
            }
            StatementKind::Call(call) => self.spread(call, 0)?,
            StatementKind::Assign(targets, values) => self.assignment(targets, values, line)?,
            StatementKind::Block(body) => self.statements(body)?,
            StatementKind::If(conditions, blocks) => self.if_statement(conditions, blocks)?,
            StatementKind::Return(values) => self.return_statement(values)?,
            StatementKind::Break => {
                self.breaks.push(self.code.len());
                self.emit(Op::Jump, 0, 0, 0);
            }
            _ => self.loop_statement(kind, line)?,
        }
        self.free = free;
        Ok(())
    }

    /// Evaluates all of `values` and leaves `count` of them in new registers, with nil for any missing.
    #[inline(never)]
    fn push_exactly(&mut self, values: &[Expression], count: usize) -> Result<()> {
        let first = self.free;
        for (index, value) in values.iter().enumerate() {
            if index + 1 == values.len() && index < count && value.has_many_values() {
                self.spread(value, (count - index) as u8)?;
                return self.take(count - index).map(drop);
            }
            self.push(value)?;
        }
        for _ in values.len()..count {
            self.push(&Expression::Constant(Value::NIL))?;
        }
        self.free = first + count as u8;
        Ok(())
    }

    fn local_function(&mut self, variable: VariableId, function: &Expression) -> Result<()> {
        let register = self.take(1)?;
        if self.variables[variable].needs_cell() {
            self.copy(Place::Constant(Value::NIL), register);
        }
        self.bind(&[variable], register);
        self.assign_one(&Expression::Variable(variable), function, self.line)?;
        self.free = register + 1;
        Ok(())
    }

    /// Evaluates the table and the key of a target such as `a.b[c]`.
    #[inline(never)]
    fn table_and_key(&mut self, target: &Expression) -> Result<Option<[Operand; 2]>> {
        let Expression::Chain(head, links) = target else { return Ok(None) };
        let [before @ .., Link { step: Step::Index(key), .. }] = &links[..] else { return Ok(None) };
        Ok(Some([self.prefix(head, before)?, self.operand(key)?]))
    }

    #[inline(never)]
    fn store(&mut self, target: &Expression, indexed: Option<[Operand; 2]>, value: u8) -> Result<()> {
        let free = self.free;
        match (target, indexed) {
            (_, Some([table, key])) => self.access([Op::SetField, Op::SetIndex], table, key, value)?,
            (&Expression::Global(name, _), _) => self.emit_named(Op::SetGlobal, [0, 0, value], name),
            (&Expression::Variable(id), _) => {
                let variable = &self.variables[id];
                match self.upvalue_index(id) {
                    Some(index) => _ = self.emit(Op::SetUpvalueCell, value, index, 0),
                    None if variable.needs_cell() => _ = self.emit(Op::SetCell, value, variable.register, 0),
                    None => self.copy(Place::Register(value), variable.register),
                }
            }
            _ => {}
        }
        self.free = free;
        Ok(())
    }

    fn assign_one(&mut self, target: &Expression, value: &Expression, line: u32) -> Result<()> {
        // An upvalue that is assigned always has a cell, so this is a local in a register.
        if let Expression::Variable(variable) = *target
            && !self.variables[variable].needs_cell()
        {
            return self.evaluate(value, self.variables[variable].register);
        }
        let indexed = self.table_and_key(target)?;
        let value = self.register_of(value)?;
        self.line = line;
        self.store(target, indexed, value)
    }

    fn assignment(&mut self, targets: &[Expression], values: &[Expression], line: u32) -> Result<()> {
        if let ([target], [value]) = (targets, values) {
            return self.assign_one(target, value, line);
        }
        let mut places = Vec::new();
        for target in targets {
            let mut indexed = self.table_and_key(target)?;
            // In `t[i], i = 1, 2` the key is the old `i`, so a local that is also a target is copied first.
            for operand in indexed.iter_mut().flatten() {
                if let Place::Register(register) | Place::Cell(register) = operand.place
                    && targets.iter().any(|other| self.is_local_in(other, register))
                {
                    let copy = self.take(1)?;
                    self.copy(operand.place, copy);
                    operand.place = Place::Register(copy);
                }
            }
            places.push(indexed);
        }
        let first = self.free;
        self.push_exactly(values, targets.len())?;
        self.line = line;
        (0..targets.len()).rev().try_for_each(|at| self.store(&targets[at], places[at], first + at as u8))
    }

    fn is_local_in(&self, expression: &Expression, register: u8) -> bool {
        matches!(*expression, Expression::Variable(id) if self.variables[id].register == register)
    }

    fn if_statement(&mut self, conditions: &[Expression], blocks: &[Statement]) -> Result<()> {
        let mut done = Jumps::new();
        for (index, block) in blocks.iter().enumerate() {
            let mut skip = Jumps::new();
            if let Some(condition) = conditions.get(index) {
                self.branch(condition, false, &mut skip)?;
            }
            self.statement(block)?;
            if index + 1 < blocks.len() {
                self.jump(Op::Jump, [0, 0], false, &mut done);
            }
            self.land(skip);
        }
        self.land(done);
        Ok(())
    }

    fn return_statement(&mut self, values: &[Expression]) -> Result<()> {
        let (first, count) = match values {
            [call] if call.is_call() => {
                let first = self.free;
                self.push_all(values)?;
                let last = self.code.len() - 1;
                self.code[last].op = Op::TailCall;
                (first, MULTIPLE)
            }
            [value] if !value.has_many_values() => (self.register_of(value)?, 1),
            _ => (self.free, self.push_all(values)?),
        };
        self.emit(Op::Return, first, count, 0);
        Ok(())
    }

    fn loop_statement(&mut self, kind: &StatementKind, line: u32) -> Result<()> {
        let outer_breaks = core::mem::take(&mut self.breaks);
        let (state, start) = (self.free, self.code.len() as u32);
        let mut exits = Jumps::new();
        match kind {
            StatementKind::While(condition, body) => {
                self.branch(condition, false, &mut exits)?;
                self.statements(body)?;
                self.emit(Op::Loop, 0, 0, 0).d = start;
            }
            StatementKind::Repeat(body, condition) => {
                self.statements(body)?;
                self.branch(condition, true, &mut exits)?;
                self.emit(Op::Loop, 0, 0, 0).d = start;
            }
            StatementKind::NumericFor(variable, range, body) => {
                range.iter().try_for_each(|value| self.push(value).map(drop))?;
                let start = self.for_body(Op::ForPrepare, state, &[*variable], body, line)?;
                self.emit(Op::ForLoop, state, 0, 0).d = start;
            }
            StatementKind::GenericFor(variables, iterator, body) => {
                self.push_exactly(iterator, 3)?;
                let position = self.take(1)?;
                self.emit(Op::Const, position, 0, 0).k = Value::tagged(0, 0);
                let start = self.for_body(Op::Jump, state, variables, body, line)?;
                // The call needs three registers, however few variables there are.
                self.free = state + 4;
                self.take(3)?;
                self.emit(Op::ForCall, state, 0, variables.len() as u8).d = start;
                self.emit(Op::ForNext, state, 0, 0).d = start;
            }
            _ => {}
        }
        let breaks = core::mem::replace(&mut self.breaks, outer_breaks);
        self.land(breaks);
        self.land(exits);
        Ok(())
    }

    /// Emits `entry`, which jumps over the body to the loop's test, and the body. Returns where that starts.
    fn for_body(
        &mut self,
        entry: Op,
        state: u8,
        variables: &[VariableId],
        body: &[Statement],
        line: u32,
    ) -> Result<u32> {
        let mut to_test = Jumps::new();
        self.line = line;
        self.jump(entry, [state, 0], false, &mut to_test);
        let start = self.code.len() as u32;
        let first = self.take(variables.len())?;
        self.bind(variables, first);
        self.statements(body)?;
        self.land(to_test);
        self.line = line;
        Ok(start)
    }
}
