//! References, and copies between arrays.

use tactus_bytecode::{Arg, Exception, Reg};

use super::Run;
use super::operands::Items;
use crate::reference::{Reference, Start};
use crate::tasks::Global;
use crate::{Column, ErrorCode, Fault, Value, Version};

/// Items or bytes that count as one loop turn, for the instructions that work on many.
pub(super) const ITEMS_IN_A_TURN: usize = 4;

/// In turns. Single values do not count, so that it is the same however many of those the optimiser saves.
pub(super) fn cost_of_a_frame(version: &Version) -> i64 {
    let items = version.code.slots.iter().map(|slot| slot.len as usize).filter(|&len| len > 1);
    (items.sum::<usize>() / ITEMS_IN_A_TURN) as i64
}

impl<'a> Run<'a> {
    /// The place, from 0, of the first of `count` items.
    fn place_of(&self, items: Items, i: Arg, count: u32) -> Result<u32, Fault> {
        let (first, len) = (i64::from(self.whole(i)?), items.len());
        match first + i64::from(count) - 1 {
            _ if first < 1 => Err(Fault::subscript(first, len)),
            last if last > len.into() => Err(Fault::subscript(last, len)),
            _ => Ok(first as u32 - 1),
        }
    }

    fn set_reference(&mut self, to: Reg, reference: Option<Reference>) -> Result<(), Fault> {
        let too_far = || Fault::new(ErrorCode::Limit, "the plant has too many fields for a reference to this one");
        reference.and_then(Reference::word).map(|word| self.set_word(to, word)).ok_or_else(too_far)
    }

    fn whole_of(&self, array: Arg) -> Reference {
        match self.items(array) {
            Items::Variable(slot) => Reference { start: Start::Job(slot.offset), len: slot.len },
            Items::Field(cell, len) | Items::Nums(cell, len) => Reference { start: Start::Cell(cell), len },
            Items::Single(_) => unreachable!("the verifier lets no constant be a span"),
        }
    }

    pub(super) fn refer(&mut self, to: Reg, array: Arg, i: Arg) -> Result<(), Fault> {
        let place = self.place_of(self.items(array), i, 1)?;
        self.set_reference(to, self.whole_of(array).from(place as i32 + 1))
    }

    pub(super) fn get_via(&mut self, to: Reg, at: Reg, i: Arg) -> Result<(), Fault> {
        let items = self.items(Arg::Var(at));
        let value = self.get(items, self.place_of(items, i, 1)?)?;
        self.write(Arg::Var(to), value)
    }

    pub(super) fn set_via(&mut self, from: Reg, at: Reg, i: Arg) -> Result<(), Fault> {
        let items = self.items(Arg::Var(at));
        self.put(items, self.place_of(items, i, 1)?, self.read(Arg::Var(from))?)
    }

    /// Each end is an array and its first item. They do not overlap, unless they are the same.
    pub(super) fn copy(&mut self, to: [Arg; 2], from: [Arg; 2], count: Arg, fuel: &mut i64) -> Result<(), Fault> {
        let (count, target, source) = (self.whole(count)?.max(0) as u32, self.items(to[0]), self.items(from[0]));
        let (at, first) = (self.place_of(target, to[1], count)?, self.place_of(source, from[1], count)?);
        *fuel -= (count as usize / ITEMS_IN_A_TURN) as i64;
        (0..count).try_for_each(|n| self.get(source, first + n).and_then(|value| self.put(target, at + n, value)))
    }

    fn global(&self, name: Arg) -> Option<&'a Global> {
        self.program.routes.globals.get(&self.machine.key(self.me, name))
    }

    pub(super) fn import(&mut self, to: Reg, name: Arg) -> Result<(), Fault> {
        let wanted = self.code().slots[to.index()].refers;
        match self.global(name) {
            Some(&Global::Export(Some((cell, len)), _))
                if self.machine.column(cell.column).map(Column::ty) == wanted =>
            {
                self.set_reference(to, Some(Reference { start: Start::Cell(cell), len }))
            }
            _ => {
                Err(Fault::new(ErrorCode::Instance, format!("no module has such a {}", &*self.read(name)?.into_text())))
            }
        }
    }

    pub(super) fn describe(&mut self, to: Arg, name: Arg) -> Result<(), Fault> {
        let Some(Global::Export(_, numbers)) = self.global(name) else { return Ok(()) };
        let items = self.items(to);
        (0..items.len()).zip(numbers).try_for_each(|(at, &number)| self.put(items, at, Value::Int(number)))
    }

    pub(super) fn share(&mut self, to: Reg, port: Arg, i: Reg, size: u32) -> Result<(), Fault> {
        let (own, element) = (self.whole_of(port), self.int(i).wrapping_sub(1) as u32);
        let mapping = match own.start {
            Start::Cell(cell) => self.program.routes.mappings.get(&(self.code().name.clone(), cell.column)),
            Start::Job(_) => None,
        };
        let first = element.checked_mul(size).and_then(|place| i32::try_from(place).ok()?.checked_add(1));
        let found = first.and_then(|first| own.from(first)).filter(|rest| rest.len >= size);
        let start = match (mapping, found.ok_or(Exception::Subscript)?) {
            (Some(cells), _) => Start::Cell(cells.get(element as usize).copied().flatten().ok_or_else(|| {
                Fault::raised(Exception::Subscript as i32, "no ASSIGN gives this element of the port a place")
            })?),
            (None, rest) => rest.start,
        };
        self.set_reference(to, Some(Reference { start, len: size }))
    }
}
