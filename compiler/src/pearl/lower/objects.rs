//! Variables, their elements and their components: where each is, and how it is read and written.

use std::rc::Rc;

use tactus_bytecode::ports::Import;
use tactus_bytecode::{Diagnostic, Dimension, FieldUse, InstanceUse, Kind, OWN, Opcode, Type, WholeOperation};

use super::Lower;
use super::modes::{Mode, Simple};
use super::names::Symbol;
use super::numbers::{known, on_wholes, with_constant};
use super::strings::Part;
use crate::builder::{Builds, Local, inputs};
use crate::ir::{Expr, Input, Instance, Place, Step};
use crate::pearl::ast::{self, ExprKind, Name};
use crate::report::{Each, Origin, Outcome, counted};

/// Where one simple part of an object is kept, for all its elements.
#[derive(Clone)]
pub(super) enum Store {
    Here(Items),
    Imported(Rc<Import>, Type),
}

#[derive(Clone)]
pub(super) enum Items {
    Local(Local),
    Field(FieldUse),
}

impl Items {
    pub fn place(&self) -> Place {
        match self {
            Items::Local(local) => local.place(),
            Items::Field(field) => {
                Place::Field(Instance::Fixed(InstanceUse { plist: OWN.to_owned(), instance: 1 }), field.clone())
            }
        }
    }

    fn at(&self, i: Expr) -> Place {
        if self.place().shape().len.is_some() { Place::Item(Box::new(self.place()), Box::new(i)) } else { self.place() }
    }

    pub fn item(&self, i: Expr) -> Expr {
        if let Items::Local(local) = self { local.item(i) } else { Expr::Load(self.at(i)) }
    }
}

#[derive(Clone)]
pub(super) enum Bounds {
    /// With none, it is no array.
    Fixed(Vec<Dimension>),
    /// So many dimensions, and INTs that give the low bound and the length of each.
    Described(usize, Local),
    /// By the import of its first store.
    Imported(usize),
}

impl Bounds {
    pub fn rank(&self) -> usize {
        match self {
            Bounds::Fixed(dimensions) => dimensions.len(),
            Bounds::Described(rank, _) | Bounds::Imported(rank) => *rank,
        }
    }

    /// The low bound and the length of a dimension, from 0.
    pub fn of(&self, dimension: usize) -> [Expr; 2] {
        match self {
            Bounds::Fixed(all) => [all[dimension].low.into(), (all[dimension].len as i32).into()],
            Bounds::Described(_, described) => [1, 2].map(|at| described.item(2 * dimension as i32 + at)),
            Bounds::Imported(_) => unreachable!("they are described when the object is named"),
        }
    }

    pub fn total(&self) -> Expr {
        let lens = (0..self.rank()).map(|dimension| self.of(dimension)[1].clone());
        lens.reduce(|all, len| on_wholes(WholeOperation::ExactMul, all, len)).unwrap_or(1.into())
    }
}

#[derive(Clone)]
pub(super) struct Object {
    pub mode: Mode,
    pub bounds: Bounds,
    /// One for each leaf of its mode.
    pub stores: Vec<Store>,
    /// Among those of its kind in the stores, from 1. A whole variable has none.
    pub place: Option<Expr>,
    pub is_inv: bool,
}

/// Of the item `at`, in the group `place` of groups of `len`. All count from 1.
fn within(place: Option<Expr>, len: Expr, at: Expr) -> Expr {
    use WholeOperation::{ExactAdd, ExactMul, ExactSub};
    match place {
        None => at,
        Some(place) if known(&len) == Some(1) && known(&at) == Some(1) => place,
        Some(place) => on_wholes(ExactAdd, on_wholes(ExactMul, with_constant(ExactSub, place, 1), len), at),
    }
}

impl Object {
    pub fn whole(mode: Mode, bounds: Bounds, stores: Vec<Store>, is_inv: bool) -> Object {
        Object { mode, bounds, stores, place: None, is_inv }
    }

    /// Its first item in a store that has `each` for an element.
    pub fn first(&self, each: u32) -> Expr {
        within(self.place.clone(), with_constant(WholeOperation::ExactMul, self.bounds.total(), each.into()), 1.into())
    }
}

pub(super) struct Destination {
    pub object: Object,
    pub part: Option<Part>,
}

impl Lower<'_> {
    pub(super) fn items(&mut self, store: &Store) -> Items {
        match store {
            Store::Here(items) => items.clone(),
            Store::Imported(import, ty) => {
                let reference = self.temporary(Kind::Reference(*ty));
                self.import(import);
                self.op(Opcode::Import, inputs![reference.itself(), import.name.as_str()]);
                Items::Local(reference)
            }
        }
    }

    fn whole_object(&mut self, name: &Name) -> Outcome<Object> {
        let mut object = match self.symbol(name)? {
            Symbol::Object(object) => object,
            other => return Err(self.is_not(name, &other, "a variable")),
        };
        if let (&Bounds::Imported(rank), Store::Imported(import, _)) = (&object.bounds, &object.stores[0]) {
            let described = self.array(Type::Int, 2 * rank as u32);
            self.import(import);
            self.op(Opcode::Describe, inputs![described.itself(), import.name.as_str()]);
            object.bounds = Bounds::Described(rank, described);
        }
        Ok(object)
    }

    /// From 1, in one dimension of an array.
    pub(super) fn subscript(&mut self, array: &Object, dimension: usize, given: &ast::Expr) -> Outcome<Expr> {
        let subscript = self.index(given)?;
        let place = |opcode: Opcode, inputs: Vec<Input>| Ok(Expr::Compute(Type::Int, opcode, inputs));
        let Bounds::Fixed(all) = &array.bounds else {
            let [low, len] = array.bounds.of(dimension);
            return place(Opcode::SubscriptIn, inputs![subscript.converted(Type::Double), low, len]);
        };
        let bounds @ Dimension { low, len } = all[dimension];
        match known(&subscript) {
            Some(value) if (low.into()..=bounds.high()).contains(&value) => {
                return Ok(((value - i64::from(low)) as i32 + 1).into());
            }
            Some(value) => {
                self.report.warn(given.origin, format!("{value} is outside {bounds}, so this is a fault when it runs"))
            }
            None => {}
        }
        match low {
            // The instruction that uses it checks it.
            1 if all.len() == 1 && array.place.is_none() && matches!(array.mode, Mode::Simple(_)) => Ok(subscript),
            0 => place(Opcode::Index, inputs![subscript, Input::raw(len)]),
            _ => place(Opcode::Subscript, inputs![subscript.converted(Type::Double), Input::raw(low), Input::raw(len)]),
        }
    }

    /// `places` has one for each dimension, from 1.
    pub(super) fn element_at(array: Object, places: Vec<Expr>) -> Object {
        let each = places.into_iter().enumerate();
        let at = each.fold(None, |before, (at, place)| Some(within(before, array.bounds.of(at)[1].clone(), place)));
        let at = at.expect("an array has a subscript");
        let place = Some(within(array.place.clone(), array.bounds.total(), at));
        Object { bounds: Bounds::Fixed(Vec::new()), place, ..array }
    }

    pub(super) fn require_rank(&mut self, array: &Object, written: &ast::Expr, given: usize) -> Outcome<()> {
        let (name, rank) = (self.report.text(written.origin), array.bounds.rank());
        match rank {
            0 => Err(self.report.error(written.origin, format!("{name} is not an array"))),
            _ if rank == given => Ok(()),
            _ => Err(self
                .report
                .error(written.origin, format!("{name} has {}, and is given {given}", counted(rank, "subscript")))),
        }
    }

    fn component(&mut self, whole: Object, written: &ast::Expr, name: &Name) -> Outcome<Object> {
        let (Mode::Struct(structure), 0) = (&whole.mode, whole.bounds.rank()) else {
            let (text, what) =
                (self.report.text(written.origin), if whole.bounds.rank() > 0 { "an array" } else { "no structure" });
            return Err(self.report.error(name.origin, format!("{text} is {what}, so it has no component {name}")));
        };
        let Some(at) = structure.components.iter().position(|it| it.name.as_ref() == Some(&name.text)) else {
            let error = Diagnostic::error(format!("{} has no component {name}", self.report.text(written.origin)));
            return Err(self.report.add(
                name.origin,
                error.suggest(&name.text, structure.components.iter().flat_map(|it| it.name.clone())),
            ));
        };
        let (component, before) =
            (&structure.components[at], structure.components[..at].iter().map(|it| it.mode.leaves().len()).sum());
        let stores = whole.stores[before..][..component.mode.leaves().len()].to_vec();
        Ok(Object {
            mode: component.mode.clone(),
            bounds: Bounds::Fixed(component.dimensions.clone()),
            stores,
            ..whole
        })
    }

    pub(super) fn object(&mut self, expr: &ast::Expr) -> Outcome<Object> {
        match &expr.kind {
            ExprKind::Name(name) => self.whole_object(name),
            ExprKind::Component(whole, name) => self.object(whole).and_then(|it| self.component(it, whole, name)),
            ExprKind::Pack(whole, given) => {
                let array = self.object(whole)?;
                self.require_rank(&array, whole, given.len())?;
                let places = self.each(given.iter().enumerate(), |this, (at, it)| this.subscript(&array, at, it))?;
                Ok(Self::element_at(array, places))
            }
            _ => self.value(expr).and_then(|_| Err(self.report.error(expr.origin, "a variable is wanted here"))),
        }
    }

    /// Whether it names a variable or a part of one, and is no other kind of value.
    pub(super) fn is_object(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => matches!(self.find(&name.text), Some((_, Symbol::Object(_)))),
            ExprKind::Component(whole, _) | ExprKind::Pack(whole, _) => self.is_object(whole),
            _ => false,
        }
    }

    pub(super) fn simple(&mut self, object: &Object, origin: Origin) -> Outcome<Simple> {
        let (what, hint) = match object.mode {
            _ if object.bounds.rank() > 0 => ("a whole array", "give its subscripts"),
            Mode::Simple(simple) => return Ok(simple),
            Mode::Struct(_) => ("a whole structure", "name a component, after a `.`"),
            Mode::Sema => ("a semaphore", "it is only for REQUEST, RELEASE and TRY"),
            Mode::Bolt => ("a bolt", "it is only for RESERVE, FREE, ENTER and LEAVE"),
        };
        Err(self.report.error_with(
            origin,
            format!("a value is wanted here, and {} is {what}", self.report.text(origin)),
            hint,
        ))
    }

    pub(super) fn require_variable(&mut self, object: &Object, origin: Origin) -> Outcome<()> {
        if !object.is_inv {
            return Ok(());
        }
        let message = format!("{} cannot be changed: it is INV, or the index of a loop", self.report.text(origin));
        Err(self.report.error(origin, message))
    }

    pub(super) fn destination(&mut self, expr: &ast::Expr) -> Outcome<Destination> {
        let ExprKind::Part(whole, item, first, last) = &expr.kind else {
            let object = self.object(expr)?;
            return self.require_variable(&object, expr.origin).map(|()| Destination { object, part: None });
        };
        let object = self.object(whole)?;
        self.require_variable(&object, whole.origin)?;
        let mode = self.simple(&object, whole.origin)?;
        Ok(Destination { part: Some(self.part(mode, *item, first, last.as_deref())?), object })
    }

    pub(super) fn mode_of(&mut self, destination: &Destination, origin: Origin) -> Outcome<Simple> {
        destination.part.as_ref().map_or_else(|| self.simple(&destination.object, origin), |part| Ok(part.mode))
    }

    /// The value has been converted.
    pub(super) fn store(&mut self, Destination { object, part }: &Destination, value: Expr) {
        let (items, i) = (self.items(&object.stores[0]), object.first(1));
        let value = match part {
            Some(part) => part.put_into(items.item(i.clone()), value),
            None => value,
        };
        match &items {
            Items::Local(local) => self.set_item(*local, i, value),
            Items::Field(_) => self.step(Step::Assign(items.at(i), value)),
        }
    }
}
