//! Gives variables their storage. The machine's is typed, so storage is cut wherever no variable lies across the cut,
//! and each piece is one variable or field of the machine: an [`Area`].
//!
//! Most areas have one variable, and its name, type and bounds. Numbers of several types that overlap share an array of
//! INTs, one for each storage unit. Characters are texts in a row, all of one width.

use std::collections::{BTreeMap, BTreeSet};

use tactus_bytecode::{Association, Const, Dimension, Layout, OWN, Shape, Type, limits};

use super::{Class, Scope, Typed};
use crate::fortran::ast::{Name, Ty};
use crate::report::{Origin, Outcome, Report};

const UNIT: u32 = 4;
const BLANK_COMMON: &str = "BLANK_COMMON";
/// Of the texts that hold characters, where no variable covers all the others.
const WIDTH: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(in crate::fortran) struct Home {
    pub area: usize,
    pub byte: u32,
}

pub(in crate::fortran) struct Area {
    pub name: String,
    /// The data block that it is a field of. With none, each call has its own.
    pub block: Option<String>,
    pub shape: Shape,
    pub layout: Layout,
    /// Bytes in one item.
    pub width: u32,
    pub origin: Origin,
    /// What DATA gives it: by item, or for characters by byte.
    pub numbers: BTreeMap<u32, Const>,
    pub characters: BTreeMap<u32, char>,
}

/// A variable of one of the units.
struct Member {
    scope: usize,
    name: Name,
    typed: Typed,
    dimensions: Vec<Dimension>,
    start: i64,
    size: u32,
}

impl Member {
    fn end(&self) -> i64 {
        self.start + i64::from(self.size)
    }

    /// The parts of a COMPLEX are its first subscript.
    fn all_dimensions(&self) -> Vec<Dimension> {
        let parts = (self.typed.ty == Ty::Complex).then_some(Dimension { low: 1, len: 2 });
        parts.into_iter().chain(self.dimensions.iter().copied()).collect()
    }

    /// As an operator reaches it, if each of its values is one item of its area.
    fn among(&self, byte: u32, stored: Type, width: u32) -> Option<tactus_bytecode::Member> {
        let (ty, dimensions) = (self.typed.ty.stored(), self.all_dimensions());
        let fits = byte.is_multiple_of(width)
            && (ty != Type::Double || stored == ty)
            && (ty != Type::Text || self.typed.bytes() == width);
        let shape = Shape { ty, len: (!dimensions.is_empty()).then_some(self.size / width) };
        fits.then(|| tactus_bytecode::Member { name: self.name.to_string(), start: byte / width, shape, dimensions })
    }
}

impl Ty {
    /// A COMPLEX is two of these.
    pub fn stored(self) -> Type {
        match self {
            Ty::Integer | Ty::Logical => Type::Int,
            Ty::Real | Ty::Complex => Type::Num,
            Ty::Double => Type::Double,
            Ty::Character => Type::Text,
        }
    }
}

#[derive(Default)]
pub(in crate::fortran) struct Storage {
    pub areas: Vec<Area>,
    /// By block.
    names: BTreeSet<(String, String)>,
}

impl Scope<'_> {
    /// The name of its sequence, and of the data block of what it saves.
    pub fn block(&self) -> String {
        self.unit.header.name.as_ref().map_or(OWN.to_owned(), Name::to_string)
    }

    fn member(&mut self, scope: usize, name: &Name, start: i64, report: &mut Report) -> Outcome<Member> {
        let typed = self.typed(name, report)?;
        if typed.ty == Ty::Character && typed.length.is_none() {
            return Err(
                report.error(name.origin, format!("{name} is not a dummy argument, so its length must be given"))
            );
        }
        let (size, dimensions) = (self.size_of(name), self.symbol(name).dimensions.clone());
        Ok(Member { scope, name: name.clone(), typed, dimensions, start, size })
    }

    fn saves(&mut self, name: &Name) -> bool {
        let saves_all = self.saves_all;
        let symbol = self.symbol(name);
        symbol.is_saved || (saves_all && !matches!(symbol.class, Class::Result))
    }
}

impl Storage {
    /// Of COMMON and EQUIVALENCE. Any other variable is given its place when it is first used.
    pub fn of(scopes: &mut [Scope<'_>], report: &mut Report) -> Storage {
        let mut storage = Storage::default();
        let mut blocks: BTreeMap<String, Vec<Member>> = BTreeMap::new();
        let mut own = Vec::new();
        for (at, scope) in scopes.iter_mut().enumerate() {
            scope.save_initialised();
            for group in scope.groups(report) {
                let is_saved = group.members.iter().any(|(name, _)| scope.saves(name));
                let members =
                    group.members.iter().filter_map(|(name, start)| scope.member(at, name, *start, report).ok());
                let members: Vec<Member> = members.collect();
                match group.common {
                    Some(name) => {
                        blocks.entry(name.map_or(BLANK_COMMON.to_owned(), Name::to_string)).or_default().extend(members)
                    }
                    None => own.push((is_saved.then(|| scope.block()), members)),
                }
            }
        }
        let commons = blocks.len();
        for (at, (block, members)) in
            blocks.into_iter().map(|(block, members)| (Some(block), members)).chain(own).enumerate()
        {
            for piece in pieces(&members) {
                let start = piece.iter().map(|it| it.start).min().unwrap_or(0);
                let Ok(area) = storage.add(block.clone(), &piece, report) else { continue };
                storage.areas[area].layout.association.place = u32::try_from(start).ok().filter(|_| at < commons);
                for it in piece {
                    scopes[it.scope].symbol(&it.name).home = Some(Home { area, byte: (it.start - start) as u32 });
                }
            }
        }
        storage
    }

    pub fn home(&mut self, scope: &mut Scope<'_>, name: &Name, report: &mut Report) -> Outcome<Home> {
        if let Some(home) = scope.symbol(name).home {
            return Ok(home);
        }
        let (member, block) = (scope.member(0, name, 0, report)?, scope.saves(name).then(|| scope.block()));
        let area = self.add(block, &[&member], report)?;
        Ok(*scope.symbol(name).home.insert(Home { area, byte: 0 }))
    }

    /// Two units may have one name for different parts of a block.
    fn unused_name(&mut self, block: Option<&String>, wanted: &str) -> String {
        let mut names = (1..).map(|n| if n == 1 { wanted.to_owned() } else { format!("{wanted}_{n}") });
        let is_new = |name: &String| block.is_none_or(|block| self.names.insert((block.clone(), name.clone())));
        names.find(is_new).unwrap_or_default()
    }

    fn add(&mut self, block: Option<String>, members: &[&Member], report: &mut Report) -> Outcome<usize> {
        let (first, ends) = (members[0], members.iter().flat_map(|it| [it.start, it.end()]));
        let (start, end) = (ends.clone().min().unwrap_or(0), ends.max().unwrap_or(0));
        let is_text = |it: &Member| it.typed.ty == Ty::Character;
        let is_aligned = |it: &Member, bytes: u32| (it.start - start) % i64::from(bytes) == 0;
        if let Some(odd) =
            members.iter().find(|it| is_text(it) != is_text(first) || !(is_text(it) || is_aligned(it, UNIT)))
        {
            let message =
                format!("{} overlaps {}, but characters share storage only with characters", odd.name, first.name);
            return Err(report.twice(odd.name.origin, first.name.origin, message));
        }
        let stored = first.typed.ty.stored();
        let agrees =
            |it: &&Member| it.typed.ty.stored() == stored && (stored != Type::Double || is_aligned(it, 2 * UNIT));
        let ty = if members.iter().all(agrees) { stored } else { Type::Int };
        let whole = members.iter().copied().find(|it| (it.start, it.end(), it.typed.ty.stored()) == (start, end, ty));
        let first = whole.unwrap_or(first);
        let width = match ty {
            Type::Text => whole.map_or(WIDTH, |it| it.typed.bytes()),
            Type::Double => 2 * UNIT,
            _ => UNIT,
        };
        let items = ((end - start) as u64).div_ceil(width.into());
        if items > limits::ARRAY_ITEMS.into() || end - start > i32::MAX.into() {
            let message = format!("the storage of {} has more than {} items", first.name, limits::ARRAY_ITEMS);
            return Err(report.error(first.name.origin, message));
        }
        let dimensions = whole.map(Member::all_dimensions).unwrap_or_default();
        let shape = Shape { ty, len: (whole.is_none() || !dimensions.is_empty()).then_some(items as u32) };
        let view = |it: &Member| (it.start, it.size, it.typed.ty, it.typed.length);
        let described = members.iter().map(|it| {
            format!("{} {}*{} at {} for {}", it.name, it.typed.ty, it.typed.bytes(), it.start - start, it.size)
        });
        let is_overlaid = members.iter().any(|it| view(it) != view(first));
        let overlay = Vec::from_iter(described.filter(|_| is_overlaid).collect::<BTreeSet<String>>()).join(", ");
        let mut seen = BTreeSet::new();
        let named = members.iter().filter(|it| seen.insert(&it.name.text));
        let mut members: Vec<_> = named.filter_map(|it| it.among((it.start - start) as u32, shape.ty, width)).collect();
        members.retain(|_| is_overlaid || seen.len() > 1);
        let association = Association { first_fastest: true, place: None, overlay, members };
        let name = self.unused_name(block.as_ref(), &first.name.text);
        self.areas.push(Area {
            name,
            block,
            shape,
            layout: Layout { association, ..Layout::of(dimensions) },
            width,
            origin: first.name.origin,
            numbers: BTreeMap::new(),
            characters: BTreeMap::new(),
        });
        Ok(self.areas.len() - 1)
    }
}

/// Those that overlap, each in the order in which they are declared.
fn pieces(members: &[Member]) -> Vec<Vec<&Member>> {
    let mut by_start: Vec<usize> = (0..members.len()).collect();
    by_start.sort_by_key(|&at| members[at].start);
    let (mut pieces, mut end) = (Vec::<BTreeSet<usize>>::new(), i64::MIN);
    for at in by_start {
        match pieces.last_mut().filter(|_| members[at].start < end) {
            Some(piece) => _ = piece.insert(at),
            None => pieces.push(BTreeSet::from([at])),
        }
        end = end.max(members[at].end());
    }
    pieces.sort();
    pieces.into_iter().map(|piece| piece.into_iter().map(|at| &members[at]).collect()).collect()
}
