//! DATA: the initial values of fields. What it names is saved.

use std::collections::BTreeMap;

use tactus_bytecode::{Const, Double, Field, Real, Run, Type};

use super::storage::{Area, Storage};
use super::{Class, Scope, Typed};
use crate::fortran::ast::{Constant, DataSet, Expr, Item, Statement, Ty};
use crate::report::{Origin, Outcome, Report};

/// Items or characters that the DATA of one module may give, with the turns of its implied DOs.
const MOST_WORK: u32 = 4_000_000;

struct Filler<'a, 'b> {
    scope: &'b mut Scope<'a>,
    storage: &'b mut Storage,
    report: &'b mut Report,
    /// The last is next. Each with how many times it is still to be used.
    values: Vec<(i32, Constant, Origin)>,
    counters: Vec<(&'a str, i32)>,
    work: &'b mut u32,
}

impl Area {
    /// False if some of that storage has been given a value already.
    fn give(&mut self, byte: u32, value: Constant) -> bool {
        let real = |value: f32| {
            if self.shape.ty == Type::Num { Const::Num(Real(value)) } else { Const::Int(value.to_bits() as i32) }
        };
        let items = match value {
            Constant::Character(text) => {
                return (byte..).zip(text.chars()).all(|(at, c)| self.characters.insert(at, c).is_none());
            }
            Constant::Integer(value) => vec![Const::Int(value)],
            Constant::Logical(value) => vec![Const::Int(value.into())],
            Constant::Real(value) => vec![real(value)],
            Constant::Complex(re, im) => vec![real(re), real(im)],
            Constant::Double(value) if self.shape.ty == Type::Double => vec![Const::Double(Double(value))],
            Constant::Double(value) => [0, 32].map(|shift| Const::Int((value.to_bits() >> shift) as i32)).into(),
        };
        (byte / self.width..).zip(items).all(|(at, item)| self.numbers.insert(at, item).is_none())
    }

    pub fn field(&self) -> Field {
        let mut texts: BTreeMap<u32, Vec<char>> = BTreeMap::new();
        for (byte, &c) in &self.characters {
            texts.entry(byte / self.width).or_insert_with(|| vec![' '; self.width as usize])
                [(byte % self.width) as usize] = c;
        }
        let texts = texts
            .into_iter()
            .map(|(at, chars)| (at, Const::Text(String::from_iter(chars).trim_end_matches(' ').to_owned())));
        let mut runs: Vec<Run> = Vec::new();
        for (start, value) in self.numbers.clone().into_iter().chain(texts) {
            match runs.last_mut().filter(|run| run.start + run.count == start && run.value == value) {
                Some(run) => run.count += 1,
                None => runs.push(Run { start, count: 1, value }),
            }
        }
        let initial = (!runs.is_empty()).then_some((1, runs)).into_iter().collect();
        Field { name: self.name.clone(), shape: self.shape, initial, layout: self.layout.clone() }
    }
}

impl<'a> Filler<'a, '_> {
    fn spend(&mut self, work: u32, origin: Origin) -> Outcome<()> {
        *self.work = self.work.saturating_add(work);
        let too_much = || self.report.error(origin, format!("the DATA of a module gives at most {MOST_WORK} values"));
        (*self.work <= MOST_WORK).then_some(()).ok_or_else(too_much)
    }

    fn one(&mut self, expr: &Expr) -> Outcome<()> {
        let it = expr.designator().ok_or_else(|| self.report.error(expr.origin, "a variable is wanted here"))?;
        let (first, size) = self.scope.bytes_of(it, &self.counters, self.report)?;
        let (home, typed) =
            (self.storage.home(self.scope, &it.name, self.report)?, self.scope.typed(&it.name, self.report)?);
        let length = (typed.ty == Ty::Character).then_some(size);
        for element in 0..if it.arguments.is_none() { self.scope.symbol(&it.name).elements() } else { 1 } {
            self.spend(length.unwrap_or(1), expr.origin)?;
            let Some((left, value, origin)) = self.values.last_mut() else {
                return Err(self.report.error(expr.origin, "the DATA has too few values for this"));
            };
            let value = value.clone().converted(Typed { length, ..typed }, *origin, self.report)?;
            *left -= 1;
            self.values.pop_if(|(left, ..)| *left == 0);
            if !self.storage.areas[home.area].give(home.byte + first + element * typed.bytes(), value) {
                return Err(self.report.error(expr.origin, "this has been given an initial value already"));
            }
        }
        Ok(())
    }

    fn items(&mut self, items: &'a [Item]) -> Outcome<()> {
        items.iter().try_for_each(|item| {
            let (items, control) = match item {
                Item::One(expr) => return self.one(expr),
                Item::Loop(items, control) => (items, control),
            };
            let mut whole = |expr: &Expr| self.scope.counted(expr, &self.counters, self.report).map(i64::from);
            let (first, last, step) =
                (whole(&control.first)?, whole(&control.last)?, control.step.as_ref().map_or(Ok(1), whole)?);
            let turns = (last - first + step).checked_div(step).filter(|&turns| turns > 0);
            for turn in
                0..turns.ok_or_else(|| self.report.error(control.variable.origin, "this implied DO has no turns"))?
            {
                self.spend(1, control.variable.origin)?;
                self.counters.push((&control.variable.text, (first + turn * step) as i32));
                self.items(items)?;
                self.counters.pop();
            }
            Ok(())
        })
    }

    fn set(&mut self, DataSet { items, values }: &'a DataSet) -> Outcome<()> {
        self.values.clear();
        self.counters.clear();
        for (count, value) in values.iter().rev() {
            let times = count.as_ref().map_or(Ok(1), |count| self.scope.whole(count, self.report))?;
            if times < 1 {
                return Err(self.report.error(value.origin, "a value is repeated at least once"));
            }
            self.values.push((times, self.scope.constant(value, self.report)?, value.origin));
        }
        self.items(items)?;
        self.values
            .last()
            .map_or(Ok(()), |&(.., origin)| Err(self.report.error(origin, "the DATA has no variable for this")))
    }
}

impl<'a> Scope<'a> {
    fn data_sets(&self) -> impl Iterator<Item = &'a DataSet> + use<'a> {
        self.unit
            .lines
            .iter()
            .flat_map(|line| if let Statement::Data(sets) = &line.statement { &sets[..] } else { &[] })
    }

    pub(super) fn save_initialised(&mut self) {
        let mut pending: Vec<&Item> = self.data_sets().flat_map(|set| &set.items).collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Loop(items, _) => pending.extend(items),
                Item::One(expr) => expr.designator().into_iter().for_each(|it| {
                    let symbol = self.symbol(&it.name);
                    symbol.is_saved |= matches!(symbol.class, Class::Variable);
                }),
            }
        }
    }

    /// `work` is what the module's DATA has come to so far.
    pub fn initialise(&mut self, storage: &mut Storage, work: &mut u32, report: &mut Report) {
        let sets = self.data_sets();
        let mut filler = Filler { scope: self, storage, report, values: Vec::new(), counters: Vec::new(), work };
        sets.for_each(|set| _ = filler.set(set));
    }
}
