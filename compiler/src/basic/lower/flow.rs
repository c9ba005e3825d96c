//! Lines in their order: blocks, jumps and subroutines.

use tactus_bytecode::{
    Comparison, Const, Diagnostic, DoubleOperation, Exception, Function, Kind, LabelRef, Opcode, Shape, Type, Variable,
};

use super::Lower;
use super::values::compared;
use crate::basic::ast::{self, Action, Construct, Line, Name, Opening, Statement, Target};
use crate::basic::blocks::{Blocks, Standing};
use crate::builder::{Builds, Local, apply, inputs, is, on_doubles};
use crate::ir::{Cond, Expr, Label, Mark};
use crate::report::{Each, Origin, Outcome, Reported};

/// GOSUBs in progress in one call of a unit.
const GOSUB_DEPTH: u32 = 250;

fn has_passed(counter: Local, [limit, step]: [Expr; 2]) -> Cond {
    let beyond = |how: Comparison| is(counter, how, limit.clone());
    match step {
        Expr::Const(Const::Double(step)) if step.0 != 0.0 => {
            beyond(if step.0 > 0.0 { Comparison::Gt } else { Comparison::Lt })
        }
        _ => Cond::Or(
            [Comparison::Gt, Comparison::Lt].map(|how| Cond::And(vec![is(step.clone(), how, 0.0), beyond(how)])).into(),
        ),
    }
}

impl<'a> Lower<'a> {
    pub(super) fn lines(&mut self, lines: Vec<&'a Line>) {
        let Some(blocks) = Blocks::of(lines, self.report) else { return };
        for (at, line) in blocks.lines.iter().enumerate() {
            let (name, source) = (line.number.unwrap_or(0).to_string(), self.report.line(line.origin));
            self.body.code.labels.push(Label { name, line: source, switch_point: blocks.is_switch_point(at) });
            self.body.numbered.extend(line.number.map(|number| (number, at)));
        }
        self.body.starts = (0..=blocks.lines.len()).map(|_| self.mark()).collect();
        let (handled, own): (Vec<usize>, Vec<usize>) =
            (0..blocks.lines.len()).partition(|&at| blocks.innermost(at, Construct::Handler).is_some());
        self.body.blocks = blocks;
        self.declare_handlers();
        own.into_iter().for_each(|at| self.line(at));
        self.handlers(handled);
    }

    /// An error is reported, and the next line is lowered all the same.
    pub(super) fn line(&mut self, at: usize) {
        self.body.at = at;
        self.place(self.body.starts[at]);
        self.pass(LabelRef(at as u32));
        _ = self.whole_statement(self.body.blocks.lines[at], self.body.blocks.standings[at]);
    }

    fn whole_statement(&mut self, line: &Line, standing: Standing) -> Outcome<()> {
        match &line.statement {
            Statement::Header(header, Some(value)) if self.unit().value.is_some() => {
                self.result(&header.name, value)?
            }
            Statement::Declare(names) => self.check_declared(names),
            Statement::Open(opening) => self.open(opening, standing)?,
            Statement::Else | Statement::ElseIf(_) | Statement::Case(_) => self.divide(&line.statement, standing)?,
            Statement::Next(counter) => self.next(counter, standing)?,
            Statement::Loop(test) => {
                let top = self.body.starts[standing.first];
                self.begin();
                match test {
                    Some((condition, holds)) => self.jump_if(condition, *holds, top)?,
                    None => self.jump(top),
                }
            }
            Statement::Close(Construct::Handler) => self.end_handler()?,
            Statement::End if !self.unit().is_ordinary_program() => {
                let hint =
                    format!("write {}, or STOP to end the whole program", self.unit().header.construct.words()[1]);
                self.report.error_with(line.origin, "END alone ends only an ordinary program", hint);
            }
            Statement::End | Statement::Close(Construct::Paract | Construct::Sub | Construct::Def) => {
                self.begin();
                self.op(Opcode::Return, Vec::new());
            }
            Statement::Action(action) => {
                self.begin();
                self.action(action)?;
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn begin(&mut self) {
        self.statement(self.source_line());
    }

    pub(super) fn origin(&self) -> Origin {
        self.body.blocks.lines[self.body.at].origin
    }

    fn result(&mut self, name: &Name, value: &ast::Expr) -> Outcome<()> {
        self.begin();
        if let Some(itself) = self.unit().lines[0].uses.iter().find(|it| it.name.text == name.text) {
            let hint = "a function can call itself only if it has several lines, and an IF among them";
            return Err(self.report.error_with(itself.name.origin, format!("{name} is defined by itself"), hint));
        }
        let (result, value) = (self.locate(name, &[])?.0, self.typed(value, name.ty())?);
        self.set(result.items, value);
        self.op(Opcode::Return, Vec::new());
        Ok(())
    }

    /// Where the part of an IF or a SELECT starts that a line begins, or for their last line that line.
    pub(super) fn entry(&mut self, at: usize) -> Mark {
        match self.body.blocks.lines[at].statement {
            Statement::ElseIf(_) => {
                let fresh = self.mark();
                *self.body.tests.entry(at).or_insert(fresh)
            }
            Statement::Else | Statement::Case(_) => self.body.starts[at + 1],
            _ => self.body.starts[at],
        }
    }

    fn open(&mut self, opening: &Opening, standing: Standing) -> Outcome<()> {
        if !matches!(opening, Opening::Do(None) | Opening::Handler(_)) {
            self.begin();
        }
        let past = self.body.starts[standing.last + 1];
        match opening {
            Opening::If(condition) => {
                let otherwise = self.entry(standing.next);
                self.jump_if(condition, false, otherwise)
            }
            Opening::Select(value) => self.select(value, standing),
            Opening::Do(Some((condition, holds))) => self.jump_if(condition, !holds, past),
            Opening::Do(None) | Opening::Handler(_) => Ok(()),
            Opening::For { counter, from, to, step } => {
                let (from, to, step) =
                    (self.number(from), self.number(to), step.as_ref().map(|step| self.number(step)));
                let (counter, from) = (self.locate(counter, &[])?.0.items, from?);
                let limits = [to?, step.unwrap_or(Ok(1.0.into()))?].map(|value| self.lasting(value));
                self.set(counter, from);
                self.branch(has_passed(counter, limits.clone()), true, past);
                self.body.limits.insert(standing.first, limits);
                Ok(())
            }
        }
    }

    /// The value as it is now, for later lines.
    fn lasting(&mut self, value: Expr) -> Expr {
        if let Expr::Const(_) = value {
            return value;
        }
        let kept = self.declare(Variable::new(None, Kind::Value(Shape::scalar(Type::Double))));
        self.set(kept, value);
        kept.into()
    }

    fn next(&mut self, counter: &Name, standing: Standing) -> Outcome<()> {
        let [limit, step] = self.body.limits.get(&standing.first).cloned().ok_or(Reported)?;
        let (counter, top) = (self.symbol(&counter.text).ok_or(Reported)?.items, self.body.starts[standing.first + 1]);
        self.begin();
        if counter.refers {
            self.set(counter, counter + step.clone());
            self.branch(has_passed(counter, [limit, step]), false, top);
        } else {
            self.op(Opcode::NextDouble, inputs![counter.itself(), limit, step, top]);
        }
        Ok(())
    }

    /// The line is reached from the part before it, which ends here.
    fn divide(&mut self, statement: &Statement, standing: Standing) -> Outcome<()> {
        self.jump(self.body.starts[standing.last]);
        let Statement::ElseIf(condition) = statement else { return Ok(()) };
        let (test, otherwise) = (self.entry(self.body.at), self.entry(standing.next));
        self.place(test);
        self.begin();
        self.jump_if(condition, false, otherwise)
    }

    fn select(&mut self, value: &ast::Expr, standing: Standing) -> Outcome<()> {
        let value = self.value(value)?;
        let (value, mut at) = (Expr::from(self.keep(value)), standing.next);
        while let Statement::Case(ranges) = &self.body.blocks.lines[at].statement {
            let entry = self.entry(at);
            if ranges.is_empty() {
                self.jump(entry);
                return Ok(());
            }
            for range in ranges {
                let test = |this: &mut Self, (how, limit): &(Comparison, ast::Expr)| {
                    this.typed(limit, value.ty()).map(|limit| compared(value.clone(), *how, limit))
                };
                self.each(range, test).into_iter().for_each(|tests| self.branch(Cond::And(tests), true, entry));
            }
            at = self.body.blocks.standings[at].next;
        }
        self.raise(Exception::NoCase, "");
        Ok(())
    }

    pub(super) fn line_numbered(&mut self, Target { number, origin }: Target) -> Outcome<usize> {
        if let Some(&at) = self.body.numbered.get(&number) {
            return Ok(at);
        } else if self.report.incomplete {
            return Err(Reported);
        }
        let units = self.program.units.iter().flat_map(|unit| unit.functions.iter().chain([unit]));
        let elsewhere = units.flat_map(|unit| &unit.lines).find(|line| line.number == Some(number));
        let diagnostic = match elsewhere.filter(|_| self.report.errors() < 100) {
            Some(line) => Diagnostic::error(format!("line {number} is in another unit"))
                .also(self.report.place(line.origin), "it is here"),
            None => Diagnostic::error(format!("this unit has no line {number}")),
        };
        Err(self.report.add(origin, diagnostic))
    }

    fn start_of(&mut self, target: Target) -> Outcome<Mark> {
        let to = self.line_numbered(target)?;
        match self.body.blocks.bars_jump(self.body.at, to) {
            Some(why) => Err(self.report.error(target.origin, format!("line {} {why}", target.number))),
            None => Ok(self.body.starts[to]),
        }
    }

    /// An INT that is carried over to a new version, and is not shown.
    pub(super) fn hidden(&mut self, name: &str, len: Option<u32>, holds_labels: bool) -> Local {
        let variable = Variable::new(Some(format!("#{name}")), Kind::Value(Shape { ty: Type::Int, len }));
        self.declare(Variable { holds_labels, ..variable })
    }

    fn returns(&mut self) -> [Local; 2] {
        let returns = self.body.returns;
        let returns = returns
            .unwrap_or_else(|| [self.hidden("RETURNS", Some(GOSUB_DEPTH), true), self.hidden("GOSUBS", None, false)]);
        *self.body.returns.insert(returns)
    }

    fn gosub(&mut self, target: Target) -> Outcome<()> {
        let (to, [lines, depth]) = (self.start_of(target)?, self.returns());
        let next = self.body.blocks.lines.get(self.body.at + 1).and_then(|line| line.number).ok_or(Reported)?;
        self.raise_if(is(depth, Comparison::Ge, GOSUB_DEPTH as i32), Exception::GosubDepth);
        self.set(depth, depth + 1);
        self.set_item(lines, depth, next as i32);
        self.jump(to);
        Ok(())
    }

    fn exit(&mut self, construct: Construct) -> Outcome<()> {
        let block = self.body.blocks.innermost(self.body.at, construct);
        match block.map(|first| self.body.starts[self.body.blocks.standings[first].last + 1]) {
            Some(past) => self.jump(past),
            None if construct == self.unit().header.construct => self.op(Opcode::Return, Vec::new()),
            None => {
                return Err(self.report.error(self.origin(), format!("this EXIT is in no {}", construct.words()[0])));
            }
        }
        Ok(())
    }

    fn conditional(&mut self, condition: &ast::Expr, then: &Action, otherwise: Option<&Action>) -> Outcome<()> {
        let (other, past) = (self.mark(), self.mark());
        let mut outcome = if let Action::Goto(target) = then {
            let to = self.start_of(*target);
            self.jump_if(condition, true, to.unwrap_or(past)).and(to.map(drop))
        } else {
            let outcome = self.jump_if(condition, false, other).and(self.action(then));
            otherwise.into_iter().for_each(|_| self.jump(past));
            outcome
        };
        self.place(other);
        outcome = outcome.and(otherwise.map_or(Ok(()), |otherwise| self.action(otherwise)));
        self.place(past);
        outcome
    }

    fn choose_line(&mut self, index: &ast::Expr, choices: &[Action], otherwise: Option<&Action>) -> Outcome<()> {
        let index = self.number(index)?;
        let index = self.keep(on_doubles(DoubleOperation::Round, index, 0.0));
        for (n, choice) in (1..).zip(choices) {
            self.when(is(index, Comparison::Eq, f64::from(n)), |this| _ = this.action(choice));
        }
        match otherwise {
            Some(otherwise) => self.action(otherwise)?,
            None => self.raise(Exception::OnIndex, ""),
        }
        Ok(())
    }

    pub(super) fn action(&mut self, action: &Action) -> Outcome<()> {
        match action {
            Action::Let(variables, value) => self.assign(variables, value)?,
            Action::If(condition, then, otherwise) => self.conditional(condition, then, otherwise.as_deref())?,
            Action::Goto(target) => self.start_of(*target).map(|to| self.jump(to))?,
            Action::Gosub(target) => self.gosub(*target)?,
            Action::On(index, choices, otherwise) => self.choose_line(index, choices, otherwise.as_deref())?,
            Action::Return => {
                let [lines, depth] = self.returns();
                self.raise_if(is(depth, Comparison::Lt, 1), Exception::NoGosub);
                let line = self.keep(lines.item(depth));
                self.set_item(lines, depth, 0);
                self.set(depth, depth - 1);
                self.op(Opcode::JumpTo, inputs![line]);
            }
            Action::Exit(construct) => self.exit(*construct)?,
            Action::Stop => self.op(Opcode::StopModule, Vec::new()),
            Action::Call(name, arguments) => self.call(name, arguments)?,
            Action::Randomize => _ = self.keep(apply(Type::Double, Function::Randomize, [])),
            Action::Read(items, missing) => self.read(items, missing.as_deref())?,
            Action::Restore(target) => self.restore(*target)?,
            Action::Input(question) => self.input(question)?,
            Action::Print(channel, items) => self.print(channel.as_ref(), items)?,
            Action::PrintUsing(channel, format, items, ends) => {
                self.print_using(channel.as_ref(), format, items, *ends)?
            }
            Action::Write(channel, items) => self.write(channel, items)?,
            Action::File(channel, how, name) => self.file(channel, *how, name.as_ref())?,
            Action::Matrix(name, value) => self.matrix(name, value)?,
            Action::Enable(name, resume) => self.enable(name, *resume)?,
            Action::Disable => self.disable()?,
            Action::Cause(code) => self.cause(code)?,
            Action::Retry | Action::Continue | Action::Resume => self.leave_handler(action)?,
            Action::RealTime(statement) => self.real_time(statement)?,
        }
        Ok(())
    }
}
