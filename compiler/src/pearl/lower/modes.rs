//! Types. A structure is stored as its simple parts, each an array of its own with an item for each structure.

use std::fmt;
use std::rc::Rc;

use tactus_bytecode::stations::Item;
use tactus_bytecode::{Dimension, Type, limits};

use super::Lower;
use super::names::Symbol;
use crate::pearl::ast::{self, Member};
use crate::report::{Each, Origin, Outcome};

/// The largest precision or length that an INT holds.
pub(super) const NARROW: u32 = 31;
const LONGEST_TEXT: u32 = 32_767;
/// Of a structure's type, written out.
const LONGEST_STRUCTURE: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Simple {
    pub item: Item,
    /// Its precision or its length.
    pub size: u32,
    /// The smallest size that it may be assigned to. Below its own, the value is checked as the program runs.
    pub least: u32,
}

impl Simple {
    pub const TRUTH: Simple = Simple::of(Item::Bits, 1);
    pub const CLOCK: Simple = Simple::of(Item::Clock, 0);

    pub const fn of(item: Item, size: u32) -> Simple {
        Simple { item, size, least: size }
    }

    pub fn ty(self) -> Type {
        match self.item {
            Item::Whole | Item::Bits if self.size <= NARROW => Type::Int,
            Item::Whole | Item::Bits => Type::Long,
            Item::Characters => Type::Text,
            Item::Real | Item::Clock | Item::Duration => Type::Double,
        }
    }

    /// See [`tactus_bytecode::Layout::range`].
    fn range(self) -> Option<[i64; 2]> {
        let above = 1_i64.checked_shl(self.size).filter(|&above| above > 0);
        match self.item {
            Item::Whole => above.map(|above| [-above, above - 1]),
            Item::Bits if self.size == 63 => Some([0, i64::MAX]),
            Item::Bits => above.map(|above| [0, above - 1]),
            Item::Characters => Some([0, self.size.into()]),
            Item::Clock => Some([0, 86_399]),
            Item::Real | Item::Duration => None,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self.item, Item::Whole | Item::Real)
    }
}

impl fmt::Display for Simple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.item {
            Item::Clock | Item::Duration => self.item.fmt(f),
            item => write!(f, "{item}({})", self.size),
        }
    }
}

#[derive(Clone)]
pub(super) enum Mode {
    Simple(Simple),
    Struct(Rc<Structure>),
    Sema,
    Bolt,
}

pub(super) struct Structure {
    pub components: Vec<Component>,
    leaves: Vec<Leaf>,
    /// Without the names, which need not agree.
    written: String,
}

pub(super) struct Component {
    pub name: Option<Rc<str>>,
    pub dimensions: Vec<Dimension>,
    pub mode: Mode,
}

/// A simple part of a type.
#[derive(Clone)]
pub(super) struct Leaf {
    /// What follows the name of the whole, as `.FLOW.HIGH`.
    pub path: String,
    pub dimensions: Vec<Dimension>,
    pub simple: Simple,
    /// A load keeps a value only while this stays the same.
    pub meaning: String,
    pub range: Option<[i64; 2]>,
}

pub(super) fn items_in(dimensions: &[Dimension]) -> u32 {
    dimensions.iter().fold(1, |items: u32, dimension| items.saturating_mul(dimension.len))
}

/// As `(,) `, or nothing.
pub(super) fn brackets(rank: usize) -> String {
    rank.checked_sub(1).map_or(String::new(), |commas| format!("({}) ", ",".repeat(commas)))
}

impl Mode {
    pub fn leaves(&self) -> Vec<Leaf> {
        let leaf = |path: &str, simple: Simple, meaning: String| Leaf {
            path: path.to_owned(),
            dimensions: Vec::new(),
            simple,
            meaning,
            range: simple.range(),
        };
        let count = |path: &str| Leaf {
            range: Some([0, i32::MAX.into()]),
            ..leaf(path, Simple::of(Item::Whole, NARROW), self.to_string())
        };
        match self {
            Mode::Simple(simple) if simple.is_number() || simple.item == Item::Characters => {
                vec![leaf("", *simple, String::new())]
            }
            Mode::Simple(simple) => vec![leaf("", *simple, simple.to_string())],
            Mode::Struct(structure) => structure.leaves.clone(),
            Mode::Sema => vec![count("")],
            Mode::Bolt => vec![count(".GATE"), count(".ROOM")],
        }
    }

    pub fn is(&self, other: &Mode) -> bool {
        self.to_string() == other.to_string()
    }

    pub fn is_data(&self) -> bool {
        matches!(self, Mode::Simple(_) | Mode::Struct(_))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mode::Simple(simple) => simple.fmt(f),
            Mode::Struct(structure) => f.write_str(&structure.written),
            Mode::Sema => f.write_str("SEMA"),
            Mode::Bolt => f.write_str("BOLT"),
        }
    }
}

impl Lower<'_> {
    /// With no size given. OpenPEARL has had several sizes for numbers, and its programs count on each.
    pub(super) fn usual(&self, item: Item) -> Simple {
        if let Some(&size) = self.scopes.iter().rev().find_map(|scope| scope.lengths.get(&item)) {
            return Simple::of(item, size);
        }
        let (size, least) = match item {
            Item::Whole => (NARROW, 15),
            Item::Real => (f64::MANTISSA_DIGITS, 23),
            Item::Bits | Item::Characters => (1, 1),
            Item::Clock | Item::Duration => (0, 0),
        };
        Simple { item, size, least: if self.source.is_named { least } else { size } }
    }

    /// Of a number that has no precision of its own, and takes that of what it meets.
    pub(super) fn loose(&self, item: Item) -> Simple {
        Simple { least: 0, ..self.usual(item) }
    }

    pub(super) fn sized(&mut self, item: Item, size: i64, origin: Origin) -> Outcome<Simple> {
        let (what, most) = match item {
            Item::Whole => ("precision", 63),
            Item::Real => ("precision", f64::MANTISSA_DIGITS),
            Item::Bits => ("length", 64),
            _ => ("length", LONGEST_TEXT),
        };
        match u32::try_from(size) {
            Ok(size @ 1..) if size <= most => Ok(Simple::of(item, size)),
            _ => Err(self.report.error(origin, format!("the {what} of a {item} is from 1 to {most}, and not {size}"))),
        }
    }

    pub(super) fn dimensions(&mut self, ty: &ast::Type) -> Outcome<Vec<Dimension>> {
        let ast::Bounds::Given(bounds) = &ty.bounds else {
            return Err(self.report.error_with(ty.origin, "this array needs its bounds", "as in (10), or (0:9, 3)"));
        };
        let dimensions = self.each(bounds, |this, (low, high)| {
            let (low, last) = (low.as_ref().map_or(Ok(1), |low| this.constant_index(low)), this.constant_index(high));
            match (low?, last?) {
                (low, last) if low <= last => Ok(Dimension { low, len: last.abs_diff(low).saturating_add(1) }),
                (low, _) => Err(this.report.error(high.origin, format!("this upper bound is below the lower, {low}"))),
            }
        })?;
        self.check_size(items_in(&dimensions), ty.origin).map(|()| dimensions)
    }

    pub(super) fn check_size(&mut self, items: u32, origin: Origin) -> Outcome<()> {
        if items <= limits::ARRAY_ITEMS {
            return Ok(());
        }
        Err(self.report.error(origin, format!("this has more than {} items", limits::ARRAY_ITEMS)))
    }

    /// Of what holds data, or is a synchroniser.
    pub(super) fn mode(&mut self, mode: &ast::Mode, origin: Origin) -> Outcome<Mode> {
        Ok(match mode {
            ast::Mode::Simple(item, None) => Mode::Simple(self.usual(*item)),
            ast::Mode::Simple(item, Some(size)) => {
                let given = self.constant_index(size)?;
                Mode::Simple(self.sized(*item, given.into(), size.origin)?)
            }
            ast::Mode::Struct(members) => self.structure(members, origin)?,
            ast::Mode::Named(name) => match self.symbol(name)? {
                Symbol::Type(mode) => mode,
                other => return Err(self.is_not(name, &other, "a type")),
            },
            ast::Mode::Sema => Mode::Sema,
            ast::Mode::Bolt => Mode::Bolt,
            _ => return Err(self.report.error(origin, "a type of data is wanted here")),
        })
    }

    pub(super) fn data_mode(&mut self, mode: &ast::Mode, origin: Origin) -> Outcome<Mode> {
        let mode = Some(self.mode(mode, origin)?).filter(Mode::is_data);
        mode.ok_or_else(|| self.report.error(origin, "a type of data is wanted here"))
    }

    /// For a component, a TYPE or a result.
    pub(super) fn unqualified(&mut self, ty: &ast::Type) -> Outcome<Mode> {
        if ty.is_inv || ty.is_ident {
            return Err(self.report.error(ty.origin, "INV and IDENT are for a whole object or a parameter"));
        }
        self.data_mode(&ty.mode, ty.origin)
    }

    fn structure(&mut self, members: &[Member], origin: Origin) -> Outcome<Mode> {
        let mut structure = Structure { components: Vec::new(), leaves: Vec::new(), written: "STRUCT [".to_owned() };
        let mut keys = super::names::Keys::default();
        for (at, (name, ty)) in members.iter().enumerate() {
            let (dimensions, mode) = (self.dimensions(ty)?, self.unqualified(ty)?);
            let is_namesake = |other: &&ast::Name| name.as_ref().is_some_and(|name| name.text == other.text);
            if let (Some(name), Some(first)) = (name, members[..at].iter().flat_map(|it| &it.0).find(is_namesake)) {
                return Err(self.report.twice(name.origin, first.origin, format!("there are two components {name}")));
            }
            let key = name.as_ref().map_or((at + 1).to_string(), |name| keys.fresh(&name.text));
            for leaf in mode.leaves() {
                let dimensions = [&dimensions[..], &leaf.dimensions].concat();
                self.check_size(items_in(&dimensions), ty.origin)?;
                structure.leaves.push(Leaf { path: format!(".{key}{}", leaf.path), dimensions, ..leaf });
            }
            let bounds: Vec<String> = dimensions.iter().map(|it| format!("({}:{}) ", it.low, it.high())).collect();
            structure.written += &format!("{}{}{mode}", if at > 0 { ", " } else { "" }, bounds.concat());
            if structure.written.len() > LONGEST_STRUCTURE {
                return Err(self.report.error_with(origin, "this structure has too many parts", "make arrays of them"));
            }
            structure.components.push(Component {
                name: name.as_ref().map(|it| Rc::clone(&it.text)),
                dimensions,
                mode,
            });
        }
        structure.written.push(']');
        Ok(Mode::Struct(Rc::new(structure)))
    }
}
