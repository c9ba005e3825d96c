//! READ, WRITE and PRINT: an instruction to begin, one for each item, and one to end.

use tactus_bytecode::{Comparison, Const, Datum, Function, Medium, Opcode, Styling, Type, format};

use super::Lower;
use super::calls::Actual;
use super::places::{Bounds, Stored, times};
use super::specifiers::{Handling, Specifiers, label_in};
use crate::builder::{Builds, Local, apply, inputs, is};
use crate::fortran::ast::{self, Item, Ty};
use crate::ir::{Expr, Input, Mark};
use crate::report::{Each, Origin, Outcome};

const INPUT: i32 = 5;
const OUTPUT: i32 = 6;

/// What each item of a list needs.
#[derive(Clone, Copy)]
struct Going {
    reads: bool,
    line: Local,
    failed: Mark,
}

impl Lower<'_, '_> {
    fn elements(&mut self, bounds: &[Bounds], origin: Origin) -> Outcome<Expr> {
        let count = bounds.iter().try_fold(Expr::int(1), |count, bounds| Some(times(count, bounds.len()?)));
        count.ok_or_else(|| {
            self.report.error(origin, "the size of this array is not known, so it needs its subscripts here")
        })
    }

    /// All the characters of a variable or an array, as one value.
    fn all_characters(&mut self, stored: Stored, bounds: &[Bounds], origin: Origin) -> Outcome<Stored> {
        Ok(Stored { length: times(self.elements(bounds, origin)?, stored.length.clone()), ..stored })
    }

    fn format_text(&mut self, given: &ast::Expr) -> Outcome<Expr> {
        if let Some(label) = label_in(given) {
            return self.format(label).map(Expr::from);
        }
        match (self.actual(given)?, given.name()) {
            (Actual::Stored(stored, bounds), _) if stored.ty == Ty::Character => {
                self.all_characters(stored, &bounds, given.origin).map(|all| self.load(&all).first)
            }
            (Actual::Stored(Stored { ty: Ty::Integer, .. }, _), Some(name)) => {
                let ((choice, labels), text, past) = (self.assigned(name, true)?, self.scalar(Type::Text), self.mark());
                for label in labels {
                    self.format(label).map(|format| self.set(text, format))?;
                    self.branch(is(choice.clone(), Comparison::Eq, label.number as i32), true, past);
                }
                self.not_assigned(name);
                self.place(past);
                Ok(text.into())
            }
            (Actual::Value(value), _) if value.ty == Ty::Character => match &value.first {
                Expr::Const(Const::Text(text)) if let Err((at, why)) = format::check(text) => {
                    let column = text[..text.floor_char_boundary(at)].chars().count() + 1;
                    Err(self.report.error(given.origin, format!("character {column} of this format: {why}")))
                }
                _ => Ok(value.first),
            },
            _ => {
                Err(self.report.error(given.origin, "a format is wanted here: the label of a FORMAT, characters, or *"))
            }
        }
    }

    fn convey(&mut self, expr: &ast::Expr, Going { reads, line, failed }: Going) -> Outcome<()> {
        let (stored, bounds) = match self.actual(expr)? {
            Actual::Stored(stored, bounds) => (stored, bounds),
            Actual::Value(value) if !reads => (self.lodge(value), Vec::new()),
            _ => {
                return Err(self
                    .report
                    .error(expr.origin, if reads { "a variable is wanted here" } else { "a value is wanted here" }));
            }
        };
        expr.designator().filter(|_| reads).map_or(Ok(()), |it| self.check_not_counting(it))?;
        let (count, mut loans) = (self.elements(&bounds, expr.origin)?, Vec::new());
        let stored = self.lend(stored, !bounds.is_empty(), &mut loans);
        let with = match stored.ty {
            Ty::Character => vec![count, stored.at.clone(), stored.width.clone(), stored.length.clone()],
            _ => vec![count, stored.at.clone()],
        };
        let what = Input::raw(Datum::ALL[stored.ty as usize]);
        self.op(Opcode::Convey, inputs![what, stored.span(), Input::List(with), line.itself(), failed]);
        if reads {
            self.repay(loans);
        }
        Ok(())
    }

    fn list(&mut self, items: &[Item], going: Going) -> Outcome<()> {
        let each = self.each(items, |this, item| match item {
            Item::One(expr) => this.convey(expr, going),
            Item::Loop(items, control) => {
                let (looping, begun) = this.begin_counted(control, None);
                let listed = this.deeper(control.variable.origin, |this| this.list(items, going));
                this.end_loop(looping, None);
                begun.and(listed)
            }
        });
        each.map(drop)
    }

    /// The medium, the unit and the record as `Commence` wants them, and the internal file if it is one.
    fn medium(&mut self, reads: bool, specifiers: Specifiers<'_>) -> Outcome<(Medium, [Expr; 2], Option<Stored>)> {
        let record = specifiers.value("REC").map(|it| self.integer(it)).transpose()?;
        let unit = match specifiers.value("UNIT").map(|it| Ok((self.actual(it)?, it.origin))).transpose()? {
            None => Expr::int(if reads { INPUT } else { OUTPUT }),
            Some((Actual::Stored(file, bounds), origin)) if file.ty == Ty::Character => {
                if record.is_some() || specifiers.given("FMT").is_none() {
                    return Err(self.report.error(origin, "an internal file is formatted and sequential"));
                }
                let all = self.all_characters(file.clone(), &bounds, origin)?;
                let given = if reads { self.load(&all).first } else { all.length };
                return Ok((Medium::Internal, [given, file.length.clone()], Some(file)));
            }
            Some((actual, origin)) => match self.value_of(actual, origin)? {
                value if value.ty == Ty::Integer => value.first,
                value => return Err(self.wrong_type(origin, "an INTEGER, or a CHARACTER variable,", value.ty)),
            },
        };
        Ok((
            if record.is_some() { Medium::Direct } else { Medium::Sequential },
            [unit, record.unwrap_or(0.into())],
            None,
        ))
    }

    pub(super) fn transfer(
        &mut self,
        reads: bool,
        specifiers: Specifiers<'_>,
        items: &[Item],
        handling: &Handling,
    ) -> Outcome<()> {
        let (style, format) = match specifiers.given("FMT") {
            Some(Some(given)) => (Styling::Formatted, self.format_text(given)),
            Some(None) => (Styling::Listed, Ok("".into())),
            None => (Styling::Unformatted, Ok("".into())),
        };
        let begun = self.medium(reads, specifiers).and_then(|(medium, [unit, record], internal)| {
            let (with, catches) = (Input::List(vec![unit, record, format?]), Input::raw(handling.catches()));
            self.op(Opcode::Commence, vec![Input::raw(reads), Input::raw(medium), Input::raw(style), catches, with]);
            Ok(internal)
        });
        let (going, status) =
            (Going { reads, line: self.scalar(Type::Text), failed: self.mark() }, self.scalar(Type::Int));
        let internal = self.list(items, going).and(begun)?;
        self.place(going.failed);
        self.op(Opcode::Conclude, vec![status.itself(), going.line.itself()]);
        if let Some(file) = internal.filter(|_| !reads) {
            self.when(is(status, Comparison::Eq, 0), |this| {
                let length = apply(Type::Double, Function::Length, [going.line.into()]).converted(Type::Int);
                this.op(Opcode::SetCharacters, inputs![file.span(), file.width, file.at, length, going.line]);
            });
        }
        self.handle(handling, status);
        Ok(())
    }
}
