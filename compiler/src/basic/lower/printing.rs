//! PRINT and WRITE, and what is done to files.

use tactus_bytecode::{Comparison, FileAction, Function, Opcode, Placing, Type};

use super::Lower;
use crate::basic::ast::{self, ExprKind, Name, Printed};
use crate::builder::{Builds, apply, inputs, is};
use crate::ir::{Expr, Input};
use crate::optimise::fold;
use crate::report::{Each, Outcome};

impl Lower<'_> {
    /// With none, 0.
    pub(super) fn channel(&mut self, channel: Option<&ast::Expr>) -> Outcome<Expr> {
        let Some(channel) = channel else { return Ok(0.into()) };
        let number = self.index(channel)?;
        Ok(match fold::constant(&number) {
            Some(constant) => Expr::Const(constant),
            None => self.once(number),
        })
    }

    pub(super) fn put(&mut self, channel: &Expr, how: Placing, item: impl Into<Expr>) {
        self.op(Opcode::Put, inputs![channel.clone(), Input::raw(how), item.into()]);
    }

    pub(super) fn print(&mut self, channel: Option<&ast::Expr>, items: &[Printed]) -> Outcome<()> {
        let channel = self.channel(channel)?;
        self.each(items, |this, item| {
            match item {
                Printed::Value(value) => this.value(value).map(|value| this.put(&channel, Placing::Item, value))?,
                Printed::Tab(column) => this.number(column).map(|column| this.put(&channel, Placing::Tab, column))?,
                Printed::Comma => this.put(&channel, Placing::Zone, 0),
                Printed::Semicolon => {}
                Printed::All(name, in_zones) => this.print_array(&channel, name, *in_zones)?,
            }
            Ok(())
        })?;
        if let None | Some(Printed::Value(_) | Printed::Tab(_)) = items.last() {
            self.put(&channel, Placing::Line, 0);
        }
        Ok(())
    }

    /// A line for each row, and then an empty one.
    fn print_array(&mut self, channel: &Expr, name: &Name, in_zones: bool) -> Outcome<()> {
        let array = self.array_called(name)?;
        let columns = self.keep(array.len(array.rank() - 1));
        self.count(array.total() / columns, |this, row| {
            this.count(columns, |this, column| {
                if in_zones {
                    this.when(is(column, Comparison::Gt, 0), |this| this.put(channel, Placing::Zone, 0));
                }
                this.put(channel, Placing::Item, array.items.item(row * columns + column + 1));
            });
            this.put(channel, Placing::Line, 0);
        });
        self.put(channel, Placing::Line, 0);
        Ok(())
    }

    pub(super) fn print_using(
        &mut self,
        channel: Option<&ast::Expr>,
        format: &ast::Expr,
        items: &[ast::Expr],
        ends_line: bool,
    ) -> Outcome<()> {
        let (channel, format) = (self.channel(channel), self.format(format));
        let (channel, format, items) = (channel?, format?, self.each(items, Self::value)?);
        self.put(&channel, Placing::Item, apply(Type::Text, Function::Using, [format].into_iter().chain(items)));
        if ends_line {
            self.put(&channel, Placing::Line, 0);
        }
        Ok(())
    }

    fn format(&mut self, format: &ast::Expr) -> Outcome<Expr> {
        let ExprKind::Number(line) = format.kind else { return self.text(format) };
        let image = self.scope.images.get(&(line as u32)).filter(|_| line.fract() == 0.0).map(|&image| image.into());
        image.ok_or_else(|| self.report.error(format.origin, format!("this unit has no IMAGE in line {line}")))
    }

    /// As one item, so that a line is written whole or not at all.
    pub(super) fn write(&mut self, channel: &ast::Expr, items: &[ast::Expr]) -> Outcome<()> {
        let (channel, items) = (self.channel(Some(channel)), self.each(items, Self::value));
        let parts = items?.into_iter().flat_map(|item| [",".into(), apply(Type::Text, Function::Quote, [item])]);
        let line = apply(Type::Text, Function::Concatenate, parts.skip(1).chain(["\n".into()]));
        channel.map(|channel| self.put(&channel, Placing::Item, line))
    }

    pub(super) fn file(&mut self, channel: &ast::Expr, how: FileAction, name: Option<&ast::Expr>) -> Outcome<()> {
        let (channel, name) = (self.channel(Some(channel)), name.map_or(Ok("".into()), |name| self.text(name)));
        self.op(Opcode::File, inputs![channel?, Input::raw(how), name?]);
        Ok(())
    }
}
