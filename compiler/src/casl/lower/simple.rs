//! The statements that are a word and its operands: plant, time, job control and text.

use tactus_bytecode::{Arithmetic, Const, Diagnostic, Mention, Opcode, OperandType, Query, Shape, Type};

use super::Lower;
use super::control::label_name;
use super::names::Variable;
use super::values::{as_whole, query, read};
use crate::casl::ast::{self, Ex, Name};
use crate::casl::token::Word;
use crate::ir::{Expr, Input, Step};
use crate::optimise::fold;
use crate::report::{Each, Outcome};

const PRINT_WIDTH: i32 = 12;
/// The priority that makes a WRITE an assignment.
const ASSIGN: i32 = 255;
/// The job registers that SETSEQ can give: job, tag, sequence and four PLISTs.
const SETTABLE_REGISTERS: [i32; 7] = [1, 2, 3, 9, 10, 11, 12];

fn text(name: &Name) -> Expr {
    Expr::Const(Const::Text(name.to_string()))
}

fn raw(value: impl OperandType) -> Outcome<Input> {
    Ok(Input::raw(value))
}

impl Lower<'_> {
    /// The parser has seen to it that the number of operands is right.
    pub(super) fn simple(&mut self, word: Word, modifier: Option<Word>, operands: &[ast::Expr]) -> Outcome<()> {
        use Word as W;
        let (opcode, inputs) = match (word, modifier, operands) {
            (W::Goto, _, [label]) => return self.goto(label),
            (W::Pause, ..) => (Opcode::Pause, vec![]),
            (W::Return, ..) => (Opcode::Return, vec![]),
            (W::Rtl, _, [number]) => (Opcode::Procedure, vec![self.procedure_number(number)]),
            (W::Event, _, [number]) => (Opcode::Event, vec![self.int(number, "an event")]),

            (W::Open | W::Close, _, [tags]) => (Opcode::Command, vec![raw(word == W::Open), self.tags(tags)]),
            (W::OpenCk | W::CloseCk, _, [tags]) => {
                (Opcode::Confirm, vec![raw(word == W::OpenCk), self.tags(tags), Ok(Input::To(self.mark_here()))])
            }
            (W::Check, Some(W::Divert), [label, tags]) => {
                (Opcode::CheckDivert, vec![self.any_label(label), self.tags(tags)])
            }
            (W::Check, _, [job, tags]) => (Opcode::CheckContinue, vec![self.job(job), self.tags(tags)]),
            (W::Uncheck, _, [job, tags]) => (Opcode::Uncheck, vec![self.job(job), self.tags(tags)]),
            (W::Uncheck, ..) => {
                let job = operands.first().map_or(Ok(Input::Value(query(Query::Me))), |job| self.job(job));
                (Opcode::Uncheck, vec![job, Ok(Input::List(Vec::new()))])
            }

            (W::DelayS, _, [time]) => (Opcode::Delay, vec![self.time(time), raw(1_u32)]),
            (W::DelayM, _, [time]) => (Opcode::Delay, vec![self.time(time), raw(60_u32)]),
            (W::Timeout, Some(W::Hold), [time]) => (Opcode::TimeoutHold, vec![self.time(time)]),
            (W::Timeout, Some(_), [time]) => (Opcode::TimeoutLog, vec![self.time(time)]),
            (W::Timeout, _, [label, time]) => (Opcode::Timeout, vec![self.timeout_label(label), self.time(time)]),
            (W::Timeout, ..) => (Opcode::TimeoutOff, vec![]),
            (W::STime | W::SelTime, _, [target]) => return self.stamp(target, Query::Seconds, word == W::SelTime),
            (W::MTime | W::MelTime, _, [target]) => return self.stamp(target, Query::Minutes, word == W::MelTime),
            (W::Tod, _, [target]) => return self.stamp(target, Query::TimeOfDay, false),

            (W::Hold, ..) => (Opcode::Hold, vec![]),
            (W::SetHold, _, [job]) => (Opcode::HoldJob, vec![self.job(job)]),
            (W::Continue, _, [job]) => (Opcode::Continue, vec![self.job(job)]),
            (W::SShot, _, [job]) => (Opcode::Shot, vec![self.job(job)]),
            (W::Kill, _, [job]) => (Opcode::Kill, vec![self.job(job)]),
            (W::StepOn, _, [job, label]) => (Opcode::StepOn, vec![self.job(job), self.any_label(label)]),
            (W::Divert, _, [job, label]) => (Opcode::Divert, vec![self.job(job), self.any_label(label)]),
            (W::SetTag, _, [job, value]) => (Opcode::SetTag, vec![self.job(job), self.int(value, "a TAG")]),
            (W::SetPriv, _, [job, value]) => (Opcode::SetPriv, vec![self.job(job), self.int(value, "a PRIV")]),
            (W::FutHold, _, [job, label, sequence @ ..]) => {
                (Opcode::FutureHold, vec![self.job(job), self.any_label(label), self.any_sequence(sequence.first())])
            }
            (W::SetSeq, _, [registers, values]) => (Opcode::SetJob, vec![self.registers(word, registers, values)]),
            (W::GetSeq, _, [array, registers, values]) => {
                (Opcode::GetJob, vec![self.int_array(array), self.registers(word, registers, values)])
            }

            (W::DevIn | W::DevOut, _, [stream]) => {
                (Opcode::Stream, vec![raw(word == W::DevOut), self.int(stream, "a stream")])
            }
            (W::Text, _, [texts]) => {
                let texts = self.each(texts.members(), |this, text| this.typed(text, Type::Text, "what TEXT writes"));
                (Opcode::Text, vec![texts.map(Input::List)])
            }
            // With a space before it, a bracket after a single value is the width.
            (W::Print, _, [ast::Expr { kind: Ex::Subscript(value, width), .. }])
                if self
                    .report
                    .text(value.origin.to(width.origin))
                    .strip_prefix(&self.report.text(value.origin))
                    .is_some_and(|rest| rest.starts_with([' ', '\t']))
                    && self.variable(value)?.shape().len.is_none() =>
            {
                (Opcode::Print, vec![self.value(value).map(Input::Value), self.int(width, "a width")])
            }
            (W::Print, _, [value, width @ ..]) => {
                let width =
                    width.first().map_or(Ok(Input::Value(Expr::int(PRINT_WIDTH))), |width| self.int(width, "a width"));
                (Opcode::Print, vec![self.value(value).map(Input::Value), width])
            }
            (W::NewLines, _, [count]) => (Opcode::Repeated, vec![raw(u32::from('\n')), self.int(count, "a count")]),
            (W::Spaces, _, [count]) => (Opcode::Repeated, vec![raw(u32::from(' ')), self.int(count, "a count")]),
            (W::Vdu, _, [x, y]) => (Opcode::Cursor, vec![self.int(x, "a column"), self.int(y, "a row")]),
            (W::Ident1 | W::Ident2, _, [text]) => (
                Opcode::Ident,
                vec![raw(word == W::Ident2), self.typed(text, Type::Text, "an IDENT").map(Input::Value)],
            ),
            (W::Write, _, [priority, items]) => return self.write_statement(priority, items.members()),
            (W::Read, _, [target]) => return self.result(Opcode::Read, target, None, vec![]),
            (W::ReadKey, _, [target]) => return self.result(Opcode::ReadKey, target, Some(Type::Int), vec![]),
            (W::ReadPlad, ..) => {
                return self
                    .each(operands, |this, target| this.result(Opcode::Read, target, Some(Type::Tag), vec![]))
                    .map(drop);
            }
            _ => unreachable!("the parser gives no {word} with {} operands", operands.len()),
        };
        self.emit(Step::Do(opcode, inputs.into_iter().collect::<Outcome<Vec<Input>>>()?));
        Ok(())
    }

    fn int(&mut self, expr: &ast::Expr, what: &str) -> Outcome<Input> {
        self.typed(expr, Type::Int, what).map(Input::Value)
    }

    fn job(&mut self, expr: &ast::Expr) -> Outcome<Input> {
        self.int(expr, "a job")
    }

    fn time(&mut self, expr: &ast::Expr) -> Outcome<Input> {
        self.number(expr, "a time").map(Input::Value)
    }

    fn tags(&mut self, list: &ast::Expr) -> Outcome<Input> {
        self.tag_list(list).map(Input::List)
    }

    /// A label or a sequence whose number, or whose name as a text, is worked out as the program runs.
    pub(super) fn computed_name(&mut self, expr: &ast::Expr, what: &str) -> Outcome<Expr> {
        match self.value(expr)? {
            name if matches!(name.ty(), Type::Int | Type::Text | Type::Any) => Ok(name),
            other => Err(self.mismatch(expr.origin, other.ty(), what, "a name or an INT")),
        }
    }

    fn timeout_label(&mut self, operand: &ast::Expr) -> Outcome<Input> {
        let label = self.own_label(operand)?.map(|(name, _)| text(&name));
        label.map_or_else(|| self.computed_name(operand, "a label"), Ok).map(Input::Value)
    }

    /// A label of whatever sequence some job is in, which may be in another module.
    fn any_label(&mut self, operand: &ast::Expr) -> Outcome<Input> {
        match label_name(operand) {
            Some(name) if self.all_labels.contains(&name.text) => Ok(Input::Value(text(&name))),
            Some(name) if !self.is_variable(&name) => {
                let mut known: Vec<&str> = self.all_labels.iter().map(|label| &**label).collect();
                known.retain(|_| matches!(operand.kind, Ex::Name(_)));
                let warning = Diagnostic::warning(format!("no sequence of this module has a label `{name}`"));
                self.report.add(name.origin, warning.suggest(&name.text, known));
                Ok(Input::Value(text(&name)))
            }
            _ => self.computed_name(operand, "a label").map(Input::Value),
        }
    }

    fn any_sequence(&mut self, operand: Option<&ast::Expr>) -> Outcome<Input> {
        let Some(operand) = operand else { return Ok(Input::Value(Expr::int(0))) };
        match &operand.kind {
            Ex::Name(name) if self.sequences.contains_key(&name.text) => Ok(Input::Value(text(name))),
            Ex::Name(name) if !self.is_variable(name) => {
                let warning = Diagnostic::warning(format!("this module knows no sequence called `{name}`"));
                self.report.add(name.origin, warning.suggest(&name.text, self.sequences.keys()));
                Ok(Input::Value(text(name)))
            }
            _ => self.computed_name(operand, "a sequence").map(Input::Value),
        }
    }

    pub(super) fn procedure(&mut self, name: &Name) {
        self.report.mention(Mention::Procedure(name.to_string()), name.origin);
        self.emit(Step::Do(Opcode::Procedure, vec![Input::Value(text(name))]));
    }

    fn procedure_number(&mut self, expr: &ast::Expr) -> Outcome<Input> {
        let number = self.typed(expr, Type::Int, "a procedure's number")?;
        let Some(known) = fold::constant(&number) else { return Ok(Input::Value(number)) };
        self.report.mention(Mention::Procedure(known.to_string()), expr.origin);
        Ok(Input::Value(Expr::Const(Const::Text(known.to_string()))))
    }

    /// Stores a time, or with `elapsed` the time since the one that the variable holds.
    fn stamp(&mut self, target: &ast::Expr, what: Query, elapsed: bool) -> Outcome<()> {
        let variable = self.writable(target)?;
        if !matches!(variable.shape().ty, Type::Int | Type::Any) {
            return Err(self.mismatch(target.origin, variable.shape().ty, "what holds a time", "an INT variable"));
        }
        let since = elapsed.then(|| as_whole(read(variable.clone())));
        let time =
            since.into_iter().fold(query(what), |now, since| Expr::arithmetic(Type::Int, Arithmetic::Sub, now, since));
        self.write(variable, time);
        Ok(())
    }

    /// An instruction that leaves a result in a variable: of the type `ty`, or else of the variable's own.
    fn result(&mut self, opcode: Opcode, target: &ast::Expr, ty: Option<Type>, inputs: Vec<Input>) -> Outcome<()> {
        let variable = self.writable(target)?;
        let own = variable.shape().ty;
        if let Some(ty) = ty.filter(|&ty| ty != own && own != Type::Any) {
            return Err(self.mismatch(target.origin, own, "this variable", &format!("of type {ty}")));
        }
        let (place, after) = match variable {
            Variable::Place(place) if ty.is_none_or(|ty| ty == own) => (place, None),
            // VAL is BITS or NUM, and either takes a number.
            other => (self.scalar(ty.unwrap_or(if own == Type::Any { Type::Num } else { own })), Some(other)),
        };
        self.emit(Step::Do(opcode, std::iter::once(Input::Out(place.clone())).chain(inputs).collect()));
        after.into_iter().for_each(|variable| self.write(variable, Expr::Load(place.clone())));
        Ok(())
    }

    fn write_statement(&mut self, priority: &ast::Expr, items: &[ast::Expr]) -> Outcome<()> {
        match (self.constant_int(priority, "the priority of a WRITE"), items) {
            (Ok(ASSIGN), [target, items @ ..]) => {
                let items = Input::List(self.each(items, Self::value)?);
                self.result(Opcode::Join, target, Some(Type::Text), vec![items])
            }
            (level, _) => {
                let (items, level) = (self.each(items, Self::value), level?);
                if !(0..=9).contains(&level) {
                    let message = format!("a priority is from 0 to 9, or {ASSIGN} to assign, and not {level}");
                    return Err(self.report.error(priority.origin, message));
                }
                self.emit(Step::Do(Opcode::Write, vec![Input::raw(level as u32), Input::List(items?)]));
                Ok(())
            }
        }
    }

    fn int_array(&mut self, expr: &ast::Expr) -> Outcome<Input> {
        match self.variable(expr)? {
            Variable::Place(place) if matches!(place.shape(), Shape { ty: Type::Int, len: Some(_) }) => {
                Ok(Input::Out(place))
            }
            other => {
                let message = format!("GETSEQ fills an INT array, and this is {}", other.shape());
                Err(self.report.error_with(expr.origin, message, "a job has 12 registers: declare it as INT(12)"))
            }
        }
    }

    /// Each register's number, followed by its value.
    fn registers(&mut self, word: Word, registers: &ast::Expr, values: &ast::Expr) -> Outcome<Input> {
        let mut seen: Vec<i32> = Vec::new();
        let numbers = self.each(registers.members(), |this, register| {
            let number = this.constant_int(register, "a register's number")?;
            let problem = match number {
                ..1 | 13.. => format!("a job's registers are numbered from 1 to 12, and not {number}"),
                _ if seen.contains(&number) => format!("register {number} is listed twice"),
                _ if word == Word::SetSeq && !SETTABLE_REGISTERS.contains(&number) => {
                    format!("SETSEQ sets registers 1, 2, 3 and 9 to 12, and not {number}")
                }
                _ => {
                    seen.push(number);
                    return Ok(Expr::int(number));
                }
            };
            Err(this.report.error(register.origin, problem))
        });
        let given = self.each(values.members(), |this, value| this.typed(value, Type::Int, "a register's value"));
        let (numbers, given) = (numbers?, given?);
        if numbers.len() != given.len() {
            let message = format!("{word} lists {} registers and {} values", numbers.len(), given.len());
            return Err(self.report.error(values.origin, message));
        }
        if word == Word::SetSeq && !seen.contains(&3) {
            return Err(self.report.error(registers.origin, "SETSEQ needs register 3, the number of the sequence"));
        }
        Ok(Input::List(numbers.into_iter().zip(given).flat_map(<[Expr; 2]>::from).collect()))
    }
}
