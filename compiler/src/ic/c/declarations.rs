//! C's variables, their first values, and enums.

use std::collections::BTreeMap;
use std::rc::Rc;

use tactus_bytecode::{Const, Field, FieldUse, InstanceUse, Mention, OWN, Opcode, Run, Shape, Type, limits};

use super::{Stored, Symbol};
use crate::ic::ast::{self, CType, Declaration, Declarator, ExprKind, Initial, Name, Storage};
use crate::ic::lower::Lower;
use crate::ic::whole::{self, INT, Number, SIZE};
use crate::ir::{Expr, Input, Instance, Place, Step};
use crate::report::{Each, Origin, Outcome};

/// Of an array's dimensions.
const MOST_LENGTHS: usize = 12;

/// What an initialiser gives, by item.
type Items = BTreeMap<u32, ast::Expr>;

pub(super) fn in_data(field: FieldUse) -> Place {
    Place::Field(Instance::Fixed(InstanceUse { plist: OWN.to_owned(), instance: 1 }), field)
}

impl Lower<'_> {
    /// Without lowering anything, so only of variables, their items and constants.
    pub(super) fn size_of(&self, expr: &ast::Expr) -> Option<u32> {
        let (mut inner, mut subscripts) = (expr, 0);
        while let ExprKind::Index(array, _) = &inner.kind {
            (inner, subscripts) = (array, subscripts + 1);
        }
        match &inner.kind {
            ExprKind::Text(bytes) => Some(if subscripts == 0 { bytes.len() as u32 + 1 } else { 1 }),
            ExprKind::Name(name) if let Some(Symbol::Variable(Stored { ty, lengths, .. })) = self.c.symbol(name) => {
                Some(lengths.get(subscripts..)?.iter().product::<u32>() * ty.bytes())
            }
            _ => self.known(expr).map(|number| CType::Whole(number.ty).bytes()),
        }
    }

    pub fn known(&self, expr: &ast::Expr) -> Option<Number> {
        whole::constant(expr, &|leaf| match &leaf.kind {
            ExprKind::Name(name) => self.c.constant_named(name),
            ExprKind::SizeOf(inner) => self.size_of(inner).map(|size| SIZE.of(size.into())),
            _ => None,
        })
    }

    pub fn constant(&mut self, expr: &ast::Expr) -> Outcome<Number> {
        self.known(expr).ok_or_else(|| {
            self.report.error(expr.origin, "a constant is wanted here, and this has no value before the program runs")
        })
    }

    pub fn field(&mut self, name: &str, shape: Shape, runs: Vec<Run>, origin: Origin) -> Outcome<FieldUse> {
        self.c.items += u64::from(shape.items());
        if self.c.items > limits::DATA_ITEMS {
            return Err(self
                .report
                .error(origin, format!("the variables would hold over {} items", limits::DATA_ITEMS)));
        }
        let (name, initial) = (self.c.unique(name), BTreeMap::from_iter((!runs.is_empty()).then_some((1, runs))));
        self.report.mention(Mention::Field { plist: OWN.to_owned(), field: name.clone() }, origin);
        self.c.fields.push(Field { initial, ..Field::new(name.clone(), shape) });
        Ok(FieldUse { plist: OWN.to_owned(), name, shape })
    }

    pub(super) fn name(&mut self, name: &Name, symbol: Symbol) {
        let scope = self.c.body.scopes.last_mut().unwrap_or(&mut self.c.globals);
        let has_body = |symbol: &Symbol| matches!(symbol, Symbol::Function(function) if function.body.is_some());
        match (scope.get(&name.text), &symbol) {
            (Some((Symbol::Function(_), _)), Symbol::Function(_)) if !has_body(&symbol) => {}
            (Some((before, first)), _)
                if has_body(before) || !matches!((before, &symbol), (Symbol::Function(_), Symbol::Function(_))) =>
            {
                self.report.twice(name.origin, *first, format!("`{}` is defined twice", name.text));
            }
            _ => _ = scope.insert(Rc::clone(&name.text), (symbol, name.origin)),
        }
    }

    pub fn globals(&mut self) {
        self.tree.c.iter().for_each(|declaration| self.declaration(declaration));
    }

    pub(super) fn declaration(&mut self, Declaration { storage, enumerators, declarators }: &Declaration) {
        let mut next = 0;
        for (name, value) in enumerators {
            let number = INT
                .of(value.as_ref().map_or(Ok(INT.of(next)), |value| self.constant(value)).map_or(next, |it| it.value));
            self.name(name, Symbol::Constant(number));
            next = number.value + 1;
        }
        for declarator in declarators {
            let Declarator { name, parameters, body, initial, .. } = &**declarator;
            match (parameters, self.c.body.scopes.is_empty()) {
                (Some(_), false) if body.is_some() => {
                    _ = self.report.error(name.origin, "a function cannot be defined inside another, or in a statement")
                }
                (Some(_), false) if self.c.declared_at(&name.text).is_some() => {}
                (Some(_), _) => self.name(name, Symbol::Function(Rc::clone(declarator))),
                // It names what a literal block defines. If none does, each use says so.
                (None, _) if *storage == Storage::Extern && initial.is_none() => {}
                (None, _) => _ = self.c_variable(declarator, *storage).map_err(|_| self.report.doubt(&name.text)),
            }
        }
    }

    /// The first is 0 if it is left out.
    pub(super) fn lengths(&mut self, declarator: &Declarator) -> Outcome<Vec<u32>> {
        let lengths = self.each(declarator.lengths.iter().enumerate(), |this, (at, length)| match length {
            Some(length) => this.constant(length).map(|number| u32::try_from(number.value).ok().filter(|&it| it > 0)),
            None => Ok((at == 0).then_some(0)),
        })?;
        let lengths = lengths.into_iter().collect::<Option<Vec<u32>>>().filter(|all| all.len() <= MOST_LENGTHS);
        let items = |all: &Vec<u32>| all.iter().fold(1_u32, |items, &length| items.saturating_mul(length.max(1)));
        lengths.filter(|all| items(all) <= limits::ARRAY_ITEMS).ok_or_else(|| {
            let message = format!(
                "an array has from 1 to {} items, and only its first length may be left out",
                limits::ARRAY_ITEMS
            );
            self.report.error(declarator.name.origin, message)
        })
    }

    /// Notes what it gives the items from `start` on, and gives where that ends.
    fn spread(&mut self, initial: &Initial, ty: CType, lengths: &[u32], start: u32, items: &mut Items) -> Outcome<u32> {
        let (row, mut at, mut end) = (lengths.iter().skip(1).product::<u32>(), start, start);
        let limit = start
            + lengths
                .first()
                .map_or(1, |&first| if first == 0 { limits::ARRAY_ITEMS / row * row } else { first * row });
        let is_string = |initial: &Initial| {
            ty.bytes() == 1 && matches!(initial, Initial::Value(ast::Expr { kind: ExprKind::Text(_), .. }))
        };
        let too_many =
            |this: &mut Self, origin: Origin| Err(this.report.error(origin, "there are more values here than items"));
        let (origin, list) = match initial {
            Initial::Value(ast::Expr { kind: ExprKind::Text(bytes), origin, .. })
                if is_string(initial) && lengths.len() == 1 =>
            {
                let number = |byte: &u8| ast::Expr::new(ExprKind::Number(INT.of((*byte).into())), *origin);
                items.extend((start..limit).zip(bytes.iter().map(number)));
                let end = start + bytes.len() as u32;
                return if end > limit { too_many(self, *origin) } else { Ok(limit.min(end + 1)) };
            }
            Initial::Value(value) if lengths.is_empty() => {
                items.insert(start, value.clone());
                return Ok(start + 1);
            }
            Initial::Value(value) => {
                return Err(self.report.error(value.origin, "the values of an array go between braces"));
            }
            Initial::List(_, list) if lengths.len() == 1 && matches!(&list[..], [(None, only)] if is_string(only)) => {
                return self.spread(&list[0].1, ty, lengths, start, items);
            }
            Initial::List(origin, list) => (*origin, list),
        };
        for (index, inner) in list {
            if let Some(index) = index {
                at = u32::try_from(self.constant(index)?.value)
                    .map_or(limit, |it| it.saturating_mul(row).saturating_add(start));
            }
            // Where braces are left out, a list is for the largest part that starts here.
            let fits = |from: &usize| (at - start).is_multiple_of(lengths[*from..].iter().product());
            let part = match inner {
                _ if is_string(inner) && lengths.len() > 1 => &lengths[lengths.len() - 1..],
                Initial::Value(_) => &[],
                Initial::List(..) => (1..=lengths.len()).find(fits).map_or(&[][..], |from| &lengths[from..]),
            };
            if at >= limit {
                return too_many(self, origin);
            }
            self.spread(inner, ty, part, at, items)?;
            at += part.iter().product::<u32>();
            end = end.max(at);
        }
        Ok(end)
    }

    fn first_value(&mut self, value: &ast::Expr, ty: CType) -> Outcome<Const> {
        self.check_fits(value, ty);
        match (ty, &value.kind) {
            (CType::Whole(own), _) if own.bits == 64 => Ok(Const::Long(self.constant(value)?.value)),
            (CType::Whole(own), _) => Ok(Const::Int(own.of(self.constant(value)?.value).value as i32)),
            (_, ExprKind::Text(bytes)) => self.string(bytes, value.origin).map(Const::Text),
            _ => Err(self.report.error(value.origin, "a string is wanted here")),
        }
    }

    /// The items that an initialiser leaves out are given too, so that a load takes them back to 0.
    fn runs(&mut self, items: &Items, ty: CType, count: u32) -> Outcome<Vec<Run>> {
        let zero = match ty.stored_as() {
            Type::Text => Const::Text(String::new()),
            Type::Long => Const::Long(0),
            _ => Const::Int(0),
        };
        let given =
            self.each(items, |this, (&start, value)| Ok(Run { start, count: 1, value: this.first_value(value, ty)? }))?;
        let mut runs: Vec<Run> = Vec::new();
        for run in given.into_iter().chain([Run { start: count, count: 0, value: zero.clone() }]) {
            let start = runs.last().map_or(0, |last| last.start + last.count);
            runs.extend(
                [Run { start, count: run.start - start, value: zero.clone() }, run]
                    .into_iter()
                    .filter(|run| run.count > 0),
            );
        }
        Ok(runs)
    }

    fn fill(&mut self, place: &Place, ty: CType, items: &Items) -> Outcome<()> {
        items.values().for_each(|value| self.check_fits(value, ty));
        let Some(count) = place.shape().len else {
            let value = items.get(&0).map_or(Ok(ty.zero()), |value| self.value_as(value, ty));
            return value.map(|value| self.emit(Step::Assign(place.clone(), value)));
        };
        let [array, first, zero] = [Expr::Load(place.clone()), Expr::int(1), ty.zero()].map(Input::Value);
        self.instruction(Opcode::Fill, [array, first, Input::raw(count), zero]);
        let assign = |this: &mut Self, (&at, value): (&u32, &ast::Expr)| {
            let item = Place::Item(place.clone().into(), Expr::int(at as i32 + 1).into());
            this.value_as(value, ty).map(|value| this.emit(Step::Assign(item, value)))
        };
        self.each(items, assign).map(drop)
    }

    fn c_variable(&mut self, declarator: &Declarator, storage: Storage) -> Outcome<()> {
        let &Declarator { ref name, ty, is_const, ref initial, .. } = declarator;
        let (mut lengths, mut items) = (self.lengths(declarator)?, Items::new());
        let end = initial.as_ref().map_or(Ok(0), |initial| self.spread(initial, ty, &lengths, 0, &mut items))?;
        if let [first @ 0, rest @ ..] = &mut lengths[..] {
            *first = end.div_ceil(rest.iter().product());
        }
        if ty == CType::Void || lengths.first() == Some(&0) {
            return Err(self.report.error(
                name.origin,
                format!("`{}` needs a type with values, and if it is an array a length", name.text),
            ));
        } else if let (CType::Whole(own), true, []) = (ty, is_const, &lengths[..])
            && let Some(number) = items.get(&0).and_then(|it| self.known(it))
        {
            self.check_fits(&items[&0], ty);
            self.name(name, Symbol::Constant(own.of(number.value)));
            return Ok(());
        }
        let shape = Shape { ty: ty.stored_as(), len: (!lengths.is_empty()).then(|| lengths.iter().product()) };
        let (is_global, key) = (
            self.c.body.scopes.is_empty(),
            (self.report.outermost(name.origin), format!("{}:{}", self.c.body.owner, name.text)),
        );
        let (lasts, is_passed) =
            (is_global || storage == Storage::Static, shape.len.is_some() && self.tree.passed.contains(&name.text));
        let place = match self.c.statics.get(&key) {
            Some(place) => place.clone(),
            None if lasts || is_passed => {
                let runs = if lasts && initial.is_some() { self.runs(&items, ty, shape.items())? } else { Vec::new() };
                let place =
                    in_data(self.field(if is_global { &name.text } else { &key.1 }, shape, runs, name.origin)?);
                self.c.statics.insert(key, place.clone());
                place
            }
            None => self.local(shape),
        };
        if let Some((function, _)) = self.c.body.function.filter(|_| is_passed && !lasts) {
            self.c.wanted[function].passes = Some(name.clone());
        }
        self.name(name, Symbol::Variable(Stored { place: place.clone(), ty, lengths: lengths.into(), is_const }));
        if lasts || initial.is_none() { Ok(()) } else { self.fill(&place, ty, &items) }
    }
}
