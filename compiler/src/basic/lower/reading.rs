//! READ and INPUT.

use tactus_bytecode::{Comparison, Const, Double, Exception, Function, Opcode, Placing, Type};

use super::Lower;
use super::names::DATA_READ;
use super::values::Destination;
use crate::basic::ast::{self, Action, Datum, ExprKind, Item, Question, Target};
use crate::builder::{Builds, Local, apply, inputs, is};
use crate::ir::{Expr, Input, Mark};
use crate::report::{Each, Outcome};

/// The DATA of a unit, in the forms that a routine has needed.
#[derive(Default)]
pub(super) struct Tables([Option<Local>; 3]);

#[derive(Clone, Copy)]
enum Table {
    Texts,
    Numbers,
    /// For each datum, the exception that it causes when it is read as a number, or 0.
    Flaws,
}

fn flaw(datum: &Datum) -> Option<Exception> {
    datum.number.map_or(Some(Exception::DataNotANumber), |it| (!it.is_finite()).then_some(Exception::DataOverflow))
}

impl Lower<'_> {
    fn data(&mut self, table: Table) -> Local {
        if let Some(made) = self.body.tables.0[table as usize] {
            return made;
        }
        let entry = |datum: &Datum| match table {
            Table::Texts => Const::Text(datum.text.clone()),
            Table::Numbers => Const::Double(Double(datum.number.unwrap_or(0.0).clamp(f64::MIN, f64::MAX))),
            Table::Flaws => Const::Int(flaw(datum).map_or(0, |flaw| flaw as i32)),
        };
        let made = self.table(self.scope.data.iter().map(|&(_, datum)| entry(datum)).collect());
        *self.body.tables.0[table as usize].insert(made)
    }

    /// Does `one` for an item, or for each of an array's. It is told the place of that among them, from 0.
    fn each_of(&mut self, item: &Item, one: impl FnOnce(&mut Self, Destination, Expr)) -> Outcome<()> {
        match item {
            Item::One(variable) => self.destination(variable).map(|destination| one(self, destination, 0.into())),
            Item::All(name, _) => self.array_called(name).map(|symbol| {
                self.count(symbol.total(), |this, i| {
                    one(this, Destination { symbol, place: i + 1, part: None }, i.into())
                });
            }),
        }
    }

    /// Gives an array its new bounds, and says how many items it has then.
    fn prepare(&mut self, item: &Item) -> Outcome<Expr> {
        let Item::All(name, highs) = item else { return Ok(1.into()) };
        let array = self.array_called(name)?;
        self.bound_anew(name, &array, highs).map(|()| array.total())
    }

    /// Does `read`, which jumps to the mark that it is given if there is nothing more.
    fn or_missing(
        &mut self,
        instead: Option<&Action>,
        exception: Exception,
        read: impl FnOnce(&mut Self, Mark) -> Outcome<()>,
    ) -> Outcome<()> {
        let (missing, past) = (self.mark(), self.mark());
        let outcome = read(self, missing);
        self.jump(past);
        self.place(missing);
        match instead {
            Some(action) => self.action(action)?,
            None => self.raise(exception, ""),
        }
        self.place(past);
        outcome
    }

    pub(super) fn read(&mut self, items: &[Item], instead: Option<&Action>) -> Outcome<()> {
        self.or_missing(instead, Exception::NoMoreData, |this, missing| {
            let read = |this: &mut Self, item: &Item| {
                this.prepare(item)?;
                this.each_of(item, |this, destination, _| this.read_datum(destination, missing))
            };
            this.each(items, read).map(drop)
        })
    }

    fn read_datum(&mut self, destination: Destination, missing: Mark) {
        let Some(read) = self.symbol(DATA_READ).map(|symbol| symbol.items) else { return self.jump(missing) };
        self.branch(is(read, Comparison::Ge, self.scope.data.len() as f64), true, missing);
        let next = self.keep((read + 1.0).converted(Type::Int));
        let table = if destination.ty() == Type::Text { Table::Texts } else { Table::Numbers };
        for exception in [Exception::DataNotANumber, Exception::DataOverflow] {
            if matches!(table, Table::Numbers)
                && self.scope.data.iter().any(|&(_, datum)| flaw(datum) == Some(exception))
            {
                let flaws = self.data(Table::Flaws);
                self.raise_if(is(flaws.item(next), Comparison::Eq, exception as i32), exception);
            }
        }
        let datum = self.data(table).item(next);
        self.store(destination, datum, Exception::DataTextOverflow);
        self.set(read, read + 1.0);
    }

    pub(super) fn restore(&mut self, target: Option<Target>) -> Outcome<()> {
        let first = target.map_or(0, |target| self.scope.data.partition_point(|&(line, _)| line < target.number));
        match (self.symbol(DATA_READ), target) {
            (_, Some(Target { number, origin }))
                if self.scope.data.get(first).is_none_or(|&(line, _)| line != number) =>
            {
                Err(self.report.error(origin, format!("this unit has no DATA in line {number}")))
            }
            (Some(read), _) => {
                self.set(read.items, first as f64);
                Ok(())
            }
            (None, _) => Err(self.report.error(self.origin(), "this unit has no DATA")),
        }
    }

    /// Each whole array, and each text of LINE INPUT, takes a line of its own.
    pub(super) fn input(&mut self, question: &Question) -> Outcome<()> {
        let channel = self.channel(question.channel.as_ref())?;
        let apart = question.whole_lines || matches!(question.items[0], Item::All(..));
        self.or_missing(question.missing.as_deref(), Exception::EndOfFile, |this, missing| {
            let lines = question.items.chunks(if apart { 1 } else { question.items.len() });
            this.each(lines, |this, items| this.input_line(question, &channel, items, missing)).map(drop)
        })
    }

    /// Nothing is assigned until all of the line is known to fit. The operator is asked again if it does not.
    fn input_line(&mut self, question: &Question, channel: &Expr, items: &[Item], missing: Mark) -> Outcome<()> {
        let (times, line, again) = (self.prepare(&items[0])?, self.scalar(Type::Text), self.here());
        if question.channel.is_none() {
            let prompt = question.prompt.as_ref().map_or(Ok("? ".into()), |prompt| self.text(prompt))?;
            self.put(channel, Placing::Item, prompt);
        }
        self.op(Opcode::ReadLine, inputs![line.itself(), channel.clone(), missing]);
        if let (true, [Item::One(variable)]) = (question.whole_lines, items) {
            let destination = self.destination(variable)?;
            if destination.ty() != Type::Text {
                return Err(self.report.error(variable.origin, "LINE INPUT reads into a text, whose name ends in `$`"));
            }
            self.store(destination, line.into(), Exception::InputTextOverflow);
            return Ok(());
        }
        let kind = |item: &Item| match item {
            Item::All(name, _) | Item::One(ast::Expr { kind: ExprKind::Name(name, _), .. })
                if name.ty() == Type::Double =>
            {
                'N'
            }
            _ => 'S',
        };
        let kinds: String = items.iter().map(kind).collect();
        let misfit = self.keep(apply(Type::Int, Function::Misfit, [line.into(), kinds.as_str().into(), times]));
        self.when(is(misfit, Comparison::Ne, 0), |this| {
            this.op(Opcode::Raise, inputs![misfit, "", Input::raw(question.channel.is_none())]);
            this.jump(again);
        });
        let take = |this: &mut Self, (n, item): (i32, &Item)| {
            this.each_of(item, |this, destination, i| {
                let datum = apply(Type::Text, Function::Datum, [line.into(), i + n]);
                let value = if destination.ty() == Type::Text {
                    datum
                } else {
                    apply(Type::Double, Function::TextNumber, [datum])
                };
                this.store(destination, value, Exception::InputTextOverflow);
            })
        };
        self.each((1..).zip(items), take).map(drop)
    }
}
