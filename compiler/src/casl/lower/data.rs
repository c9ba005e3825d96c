//! PLISTs: their fields, their instances, and the data lists that fill them.

use std::collections::HashMap;
use std::rc::Rc;

use tactus_bytecode::{Const, Diagnostic, Field, Mention, Plist, Run, Shape, Type, limits};

use super::Lower;
use crate::casl::ast::{self, InstanceLine, Item, Mode, Name};
use crate::casl::token::Origin;
use crate::optimise::fold;
use crate::report::{Each, Outcome, Reported};

/// The part of one value of a data list that falls in one variable or field.
pub(super) struct Piece<'a> {
    pub slot: usize,
    /// From 0.
    pub start: u32,
    pub count: u32,
    pub value: &'a ast::Expr,
}

impl Lower<'_> {
    pub(super) fn plists(&mut self, tree: &ast::Module) {
        let mut defined: HashMap<&str, Origin> = HashMap::new();
        for plist in &tree.plists {
            match defined.insert(&plist.name.text, plist.name.origin) {
                Some(first) => {
                    self.report.twice(plist.name.origin, first, format!("PLIST {} is defined twice", plist.name));
                }
                None => self.define_plist(plist),
            }
        }
        let mut numbers: HashMap<u32, Origin> = HashMap::new();
        let mut instances: HashMap<(&str, u32), Origin> = HashMap::new();
        let mut data: Vec<(&InstanceLine, u32)> = Vec::new();
        for line in &tree.instances {
            let name = &line.instance.name;
            let Ok(instance) = self.instance_of(line) else { continue };
            if let Some(first) = instances.insert((&name.text, instance), name.origin) {
                self.report.twice(name.origin, first, format!("{name}({instance}) is declared twice"));
            }
            let number = self.line_number(line.number.as_ref(), &mut numbers, "PLIST");
            self.module.plists.entry(name.to_string()).or_default().instances.insert(instance, number);
            data.push((line, instance));
        }
        let mut items = 0;
        for (name, plist) in &mut self.module.plists {
            if plist.instances.is_empty() {
                plist.instances.insert(1, None);
            }
            items += plist.fields.iter().map(|field| u64::from(field.shape.items())).sum::<u64>()
                * plist.instances.len() as u64;
            if items > limits::DATA_ITEMS {
                let message = format!("with {name}, the PLISTs hold more than {} items", limits::DATA_ITEMS);
                self.report.error(defined[name.as_str()], message);
                return;
            }
        }
        for line in &tree.data {
            data.extend(self.data_line_instance(line).map(|instance| (line, instance)));
        }
        for (line, instance) in data {
            let _reported = self.fill(&line.instance.name, instance, &line.instance.values);
        }
    }

    fn define_plist(&mut self, tree: &ast::Plist) {
        let (mut plist, mut seen) = (Plist::default(), HashMap::<&str, Origin>::new());
        for ast::Declaration { mode, name, .. } in &tree.fields {
            if let Some(first) = seen.insert(&name.text, name.origin) {
                self.report.twice(name.origin, first, format!("PLIST {} has two fields called {name}", tree.name));
            } else if let Ok(shape) = self.declared_shape(mode, name) {
                plist.fields.push(Field::new(name.to_string(), shape));
                self.fields.entry(Rc::clone(&name.text)).or_default().insert(Rc::clone(&tree.name.text), shape);
                self.report
                    .mention(Mention::Field { plist: tree.name.to_string(), field: name.to_string() }, name.origin);
            } else {
                self.report.doubt(&tree.name.text);
            }
        }
        self.module.plists.insert(tree.name.to_string(), plist);
    }

    pub(super) fn shape(&mut self, mode: &Mode) -> Outcome<Shape> {
        let len = mode.len.as_ref().map(|len| self.count(len, "an array's size", limits::ARRAY_ITEMS)).transpose()?;
        Ok(Shape { ty: mode.ty, len })
    }

    pub(super) fn declared_shape(&mut self, mode: &Mode, name: &Name) -> Outcome<Shape> {
        self.shape(mode).inspect_err(|_| self.report.doubt(&name.text))
    }

    /// The number before a line of PLISTNUM or SEQNUM, which no other line of its section may have.
    pub(super) fn line_number(
        &mut self,
        number: Option<&ast::Expr>,
        taken: &mut HashMap<u32, Origin>,
        of_what: &str,
    ) -> Option<u32> {
        let (origin, number) = (number?.origin, self.count(number?, "this number", i32::MAX as u32).ok()?);
        if let Some(first) = taken.insert(number, origin) {
            self.report.twice(origin, first, format!("{of_what} number {number} is given twice"));
        }
        Some(number)
    }

    pub(super) fn plist(&mut self, name: &Name) -> Outcome<&Plist> {
        if !self.module.plists.contains_key(&*name.text) {
            let diagnostic = Diagnostic::error(format!("there is no PLIST called `{name}`"))
                .hint(format!("define it under PLISTDEF, as in PLIST {name} = INT COUNT"));
            let known = self.module.plists.keys().map(String::as_str);
            return Err(self.report.unknown(name.origin, &name.text, diagnostic, known));
        }
        Ok(&self.module.plists[&*name.text])
    }

    fn instance_of(&mut self, line: &InstanceLine) -> Outcome<u32> {
        self.plist(&line.instance.name)?;
        line.instance.instance.as_ref().map_or(Ok(1), |instance| self.count(instance, "an instance", i32::MAX as u32))
    }

    fn data_line_instance(&mut self, line: &InstanceLine) -> Outcome<u32> {
        let (name, instance) = (&line.instance.name, self.instance_of(line)?);
        if !self.module.plists[&*name.text].instances.contains_key(&instance) {
            let diagnostic = Diagnostic::error(format!("{name}({instance}) is not declared"))
                .hint(format!("add the line {name}({instance}) under PLISTNUM"));
            return Err(self.report.unknown(name.origin, &name.text, diagnostic, std::iter::empty()));
        }
        if line.instance.values.is_empty() {
            return Err(self.report.error(name.origin, format!("expected `=` and the values of {name}({instance})")));
        }
        Ok(instance)
    }

    fn fill(&mut self, name: &Name, instance: u32, items: &[Item]) -> Outcome<()> {
        if self.report.doubtful.contains(&name.text) {
            return Ok(());
        }
        let fields: Vec<(String, Shape)> =
            self.plist(name)?.fields.iter().map(|field| (field.name.clone(), field.shape)).collect();
        let pieces = self.spread(items, fields.iter().map(|(_, shape)| *shape), &format!("PLIST {name}"))?;
        let runs = self.each(&pieces, |this, &Piece { slot, start, count, value }| {
            let (field, shape) = &fields[slot];
            Ok((slot, Run { start, count, value: this.constant(value, shape.ty, field)? }))
        })?;
        let plist = self.module.plists.entry(name.to_string()).or_default();
        for (slot, run) in runs {
            overlay(plist.fields[slot].initial.entry(instance).or_default(), run);
        }
        Ok(())
    }

    /// Lays a data list over some variables or fields, in order.
    pub(super) fn spread<'a>(
        &mut self,
        items: &'a [Item],
        shapes: impl Iterator<Item = Shape> + Clone,
        owner: &str,
    ) -> Outcome<Vec<Piece<'a>>> {
        let (mut slots, mut start, mut pieces) = (shapes.clone().enumerate().peekable(), 0, Vec::new());
        for item in items {
            let mut left = self.repeats(item)?;
            while left > 0 {
                let Some(&(slot, shape)) = slots.peek() else {
                    let total: u32 = shapes.map(Shape::items).sum();
                    let message =
                        format!("too many values: {owner} has {total} items, and they are full before this one");
                    return Err(self.report.error(item.origin, message));
                };
                let count = left.min(shape.items() - start);
                pieces.extend(item.value.as_ref().map(|value| Piece { slot, start, count, value }));
                (left, start) = (left - count, (start + count) % shape.items());
                slots.next_if(|_| start == 0);
            }
        }
        Ok(pieces)
    }

    pub(super) fn repeats(&mut self, item: &Item) -> Outcome<u32> {
        item.count.as_ref().map_or(Ok(1), |count| self.count(count, "a repeat count", i32::MAX as u32))
    }

    /// The initial value of `name`, which has the type `ty`.
    pub(super) fn constant(&mut self, expr: &ast::Expr, ty: Type, name: &str) -> Outcome<Const> {
        let value = self.value(expr)?;
        if let (Type::Int, Some(Const::Num(given))) = (ty, fold::constant(&value))
            && given.0.fract() != 0.0
        {
            self.report.warn(expr.origin, format!("{name} is an INT, so {given} is rounded"));
        }
        let value = match (ty, value.ty()) {
            (Type::Bits, Type::Int) => value,
            _ => self.assignable(value, expr.origin, ty, name)?,
        };
        fold::constant(&value).ok_or_else(|| self.not_constant(expr, &format!("the initial value of {name}")))
    }

    pub(super) fn constant_int(&mut self, expr: &ast::Expr, what: &str) -> Outcome<i32> {
        match fold::constant(&self.whole(expr, what)?) {
            Some(Const::Int(value)) => Ok(value),
            _ => Err(self.not_constant(expr, what)),
        }
    }

    fn not_constant(&mut self, expr: &ast::Expr, what: &str) -> Reported {
        let hint = "use only constants and LET names, with no overflow or division by zero";
        self.report.error_with(expr.origin, format!("{what} must be known before the program runs"), hint)
    }

    fn count(&mut self, expr: &ast::Expr, what: &str, most: u32) -> Outcome<u32> {
        let value = self.constant_int(expr, what)?;
        let count = u32::try_from(value).ok().filter(|count| (1..=most).contains(count));
        count.ok_or_else(|| self.report.error(expr.origin, format!("{what} must be from 1 to {most}, not {value}")))
    }
}

/// Adds a run to some that are in order. It wins where it overlaps them.
fn overlay(runs: &mut Vec<Run>, new: Run) {
    let (start, end) = (new.start, new.start + new.count);
    let first = runs.partition_point(|run| run.start + run.count <= start);
    let past = runs.partition_point(|run| run.start < end);
    let covered = &runs[first..past];
    let before =
        covered.first().filter(|run| run.start < start).map(|run| Run { count: start - run.start, ..run.clone() });
    let after = covered.last().filter(|run| run.start + run.count > end);
    let after = after.map(|run| Run { start: end, count: run.start + run.count - end, value: run.value.clone() });
    runs.splice(first..past, before.into_iter().chain([new]).chain(after));
}
