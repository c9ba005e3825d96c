//! OPEN, CLOSE and the six transfers. Each is one instruction, which is done whole or not at all.

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Comparison, Exception, Function, Opcode, Transferring, Type, WholeOperation, limits};

use super::Lower;
use super::controls::Controls;
use super::modes::{Leaf, Mode, Simple, items_in};
use super::numbers::{known, on_wholes, with_constant};
use super::objects::{Destination, Object};
use super::stations::{Class, Station};
use super::values::Value;
use crate::builder::{Builds, Local, apply, inputs, is};
use crate::ir::{Expr, Input, Place};
use crate::pearl::ast::{self, ExprKind, Name, Transfer, Verb};
use crate::report::{Each, Origin, Outcome};

/// So many elements of one type.
struct Group {
    mode: Mode,
    elements: Expr,
    spans: Vec<Place>,
    /// Of a text, if that is known only as the program runs.
    length: Option<Expr>,
    origin: Origin,
}

impl Group {
    fn single(local: Local, mode: Simple, origin: Origin) -> Group {
        Group { mode: Mode::Simple(mode), elements: 1.into(), spans: vec![local.place()], length: None, origin }
    }

    fn plan(&self) -> impl Iterator<Item = Expr> {
        let part = |Leaf { simple, dimensions, .. }: Leaf| {
            [
                (simple.item as i32).into(),
                self.length.clone().unwrap_or((simple.size as i32).into()),
                (items_in(&dimensions) as i32).into(),
            ]
        };
        [self.elements.clone(), (self.spans.len() as i32).into()]
            .into_iter()
            .chain(self.mode.leaves().into_iter().flat_map(part))
    }

    /// The types of its items, if it is known how many there are.
    fn items(&self) -> Option<impl Iterator<Item = (Item, Origin)>> {
        let each =
            |leaf: Leaf| std::iter::repeat_n((leaf.simple.item, self.origin), items_in(&leaf.dimensions) as usize);
        Some((0..known(&self.elements)?).flat_map(move |_| self.mode.leaves().into_iter().flat_map(each)))
    }
}

/// An item that is read into a temporary first, and stored once the transfer is done.
type Pending<'a> = (&'a ast::Expr, Local);

impl<'a> Lower<'a> {
    fn whole_group(&mut self, object: &Object, elements: Expr, reads: bool, origin: Origin) -> Outcome<Group> {
        if !object.mode.is_data() {
            self.simple(object, origin)?;
            return Err(self.report.error(origin, "only data can be transferred"));
        } else if reads {
            self.require_variable(object, origin)?;
        }
        Ok(Group { mode: object.mode.clone(), elements, spans: self.spans(object), length: None, origin })
    }

    fn slice(&mut self, first: &ast::Expr, last: &ast::Expr, reads: bool, origin: Origin) -> Outcome<Group> {
        let ExprKind::Pack(whole, given) = &first.kind else { unreachable!("a slice starts with an element") };
        let (array, rank) = (self.object(whole)?, given.len());
        self.require_rank(&array, whole, rank)?;
        let mut places = self.each(given.iter().enumerate().chain([(rank - 1, last)]), |this, (at, it)| {
            this.subscript(&array, at, it).map(|place| this.once(place))
        })?;
        let ends = [places[rank - 1].clone(), places.remove(rank)];
        let elements = with_constant(
            WholeOperation::ExactAdd,
            on_wholes(WholeOperation::ExactSub, ends[1].clone(), ends[0].clone()),
            1,
        );
        match known(&elements) {
            Some(1..) => {}
            Some(_) => return Err(self.report.error(origin, "this slice ends before it begins")),
            None => self.signal_if(
                is(elements.clone(), Comparison::Lt, 0),
                Exception::Subscript,
                "the slice ends before it begins",
            ),
        }
        self.whole_group(&Self::element_at(array, places), elements, reads, origin)
    }

    fn value_group(&mut self, value: Value, wanted: Option<&Mode>) -> Outcome<Group> {
        let (mut mode, origin) = (value.mode, value.origin);
        let expr = match wanted {
            Some(&Mode::Simple(wanted)) => {
                mode = wanted;
                self.convert(value, wanted)?
            }
            _ if mode.item == Item::Whole && value.ty() == Type::Double => self.number(value, Type::Long),
            _ => self.expr(value),
        };
        let kept = self.keep(expr);
        let length = (mode.item == Item::Characters && mode.least < mode.size)
            .then(|| apply(Type::Double, Function::Length, [kept.into()]).converted(Type::Int));
        Ok(Group { length, ..Group::single(kept, mode, origin) })
    }

    /// Its mode, if it is a part of a string, or a single value in a list that is stored `in_turn`.
    fn stored_later(&mut self, item: &ast::Expr, in_turn: bool) -> Outcome<Option<Simple>> {
        let Destination { object, part } = self.in_passing(|this| this.destination(item))?;
        Ok(match (part, &object.mode) {
            (Some(part), _) => Some(part.mode),
            (None, &Mode::Simple(mode)) if in_turn && object.bounds.rank() == 0 => Some(mode),
            _ => None,
        })
    }

    fn group(
        &mut self,
        item: &'a ast::Expr,
        reads: bool,
        station: &Station,
        (pending, in_turn): (&mut Vec<Pending<'a>>, bool),
    ) -> Outcome<Group> {
        let (wanted, origin) = (station.item.as_ref(), item.origin);
        let group = match &item.kind {
            ExprKind::Slice(first, last) => self.slice(first, last, reads, origin)?,
            _ if reads && let Some(mode) = self.stored_later(item, in_turn)? => {
                let local = self.scalar(mode.ty());
                pending.push((item, local));
                Group::single(local, mode, origin)
            }
            _ if reads || self.is_object(item) => match self.object(item)? {
                // Its value is taken now, as a later item may call what changes it.
                object @ Object { mode: Mode::Simple(mode), .. } if !reads && object.bounds.rank() == 0 => {
                    let value = self.items(&object.stores[0]).item(object.first(1));
                    self.value_group(Value::new(value, mode, origin), wanted)?
                }
                object => self.whole_group(&object, object.bounds.total(), reads, origin)?,
            },
            _ => self.value(item).and_then(|value| self.value_group(value, wanted))?,
        };
        let fits = |wanted: &Mode| match (wanted, &group.mode) {
            (Mode::Simple(wanted), Mode::Simple(given)) if reads && wanted.item != Item::Bits => {
                wanted.item == given.item && wanted.least <= given.size
            }
            (Mode::Simple(wanted), Mode::Simple(given)) if wanted.item != Item::Bits => {
                wanted.item == given.item && given.least <= wanted.size
            }
            _ => wanted.is(&group.mode),
        };
        match wanted.filter(|wanted| !fits(wanted)) {
            Some(wanted) => Err(self
                .report
                .error(origin, format!("the data station holds a {wanted}, and this is a {}", group.mode))),
            None => Ok(group),
        }
    }

    fn check_verb(&mut self, verb: Verb, station: &Station, name: &Name) -> Outcome<Transferring> {
        let (how, serves) = match verb {
            Verb::Open => return Ok(Transferring::Open),
            Verb::Close => return Ok(Transferring::Close),
            Verb::Put => (Transferring::Put, station.class == Class::Alphic),
            Verb::Get => (Transferring::Get, station.class == Class::Alphic),
            Verb::Send => (Transferring::Write, station.class != Class::Alphic),
            Verb::Take => (Transferring::Read, station.class != Class::Alphic),
            Verb::Write => (Transferring::Write, station.class == Class::Internal),
            Verb::Read => (Transferring::Read, station.class == Class::Internal),
        };
        let goes_that_way = if verb.reads() { station.usage.reads } else { station.usage.writes };
        if goes_that_way && (serves || station.class == Class::All) {
            return Ok(how);
        }
        let hint =
            "GET and PUT are for ALPHIC, TAKE and SEND for BASIC, READ and WRITE for a type; each first is for IN";
        Err(self.report.error_with(
            name.origin,
            format!("{} is not for {name}, which is a {station}", verb.word()),
            hint,
        ))
    }

    fn carry_out(
        &mut self,
        status: Local,
        how: Transferring,
        station: &Expr,
        controls: Option<&Controls<'_>>,
        groups: &[Group],
    ) {
        let all = controls.map_or(&[][..], |controls| &controls.all);
        let each = all.iter().flat_map(|(control, values)| {
            [(*control as i32).into(), (values.len() as i32).into()].into_iter().chain(values.iter().cloned())
        });
        let plan =
            std::iter::once((all.len() as i32).into()).chain(each).chain(groups.iter().flat_map(Group::plan)).collect();
        let (spans, tolerant) = (
            groups.iter().flat_map(|group| group.spans.clone()).collect(),
            controls.is_some_and(|it| it.status.is_some()),
        );
        self.op(
            Opcode::Transfer,
            inputs![
                status.itself(),
                Input::raw(how),
                Input::raw(tolerant),
                station.clone(),
                Input::List(plan),
                Input::Spans(spans)
            ],
        );
    }

    /// A station on a stream asks for lines until it has enough. The jump back is last, so that an abandoned one ends.
    fn read_from(
        &mut self,
        status: Local,
        how: Transferring,
        station: &Expr,
        controls: &Controls<'_>,
        groups: &[Group],
        origin: Origin,
    ) {
        let (first, line) = (self.mark(), self.scalar(Type::Text));
        self.jump(first);
        let supply = self.here();
        self.op(Opcode::ReadLine, inputs![line.itself(), 0, first]);
        let given = Group::single(line, Simple::of(Item::Characters, limits::TEXT_BYTES as u32), origin);
        self.carry_out(status, Transferring::Supply, station, None, &[given]);
        self.place(first);
        self.carry_out(status, how, station, Some(controls), groups);
        self.op(Opcode::LoopLtK, inputs![status.itself(), Input::raw(0), supply]);
    }

    pub(super) fn transfer(&mut self, Transfer { verb, items, dation, controls: list }: &'a Transfer) -> Outcome<()> {
        let (name, station) = (&dation.name, self.station_called(&dation.name)?);
        let (how, full_name) =
            (self.check_verb(*verb, &station, name), self.full_name(&station, name, dation.index.as_ref()));
        let (controls, mut pending) = (self.controls(*verb, &station, list), Vec::new());
        let in_turn = verb.reads() && self.depends_on_what_is_read(items, list)?;
        let groups = self.each(items, |this, item| this.group(item, verb.reads(), &station, (&mut pending, in_turn)));
        let (how, full_name, controls, mut groups) = (how?, full_name?, controls?, groups?);
        if let (Some(&(control, origin)), []) = (controls.formats.first(), &items[..]) {
            return Err(self.report.error(origin, format!("there is nothing for the format {control} to convert")));
        } else if station.lacks_controls && !list.is_empty() && !matches!(verb, Verb::Open | Verb::Close) {
            self.report.warn(name.origin, format!("{name} takes controls, so its DCL should have CONTROL(ALL)"));
        }
        self.check_formats(&controls, groups.iter().map_while(Group::items).flatten())?;
        if let Some(file) = controls.file {
            groups.push(self.typed(file, Item::Characters).and_then(|file| self.value_group(file, None))?);
        }
        let status = self.scalar(Type::Int);
        match verb.reads() {
            true => self.read_from(status, how, &full_name, &controls, &groups, name.origin),
            false => self.carry_out(status, how, &full_name, Some(&controls), &groups),
        }
        for (item, value) in pending {
            self.when(is(status, Comparison::Eq, 0), |this| {
                _ = this.destination(item).map(|destination| this.store(&destination, value.into()));
            });
        }
        controls.status.map_or(Ok(()), |variable| self.set_status(variable, status.into()))
    }
}
