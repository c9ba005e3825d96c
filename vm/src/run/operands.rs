//! Reads and writes the operands that may be of any type.

use tactus_bytecode::{Arg, Attribute, FieldRef, Reg, Type};

use super::Run;
use crate::bound::{Bound, Slot};
use crate::jobs::job::{Frame, Job};
use crate::reference::{Reference, Start};
use crate::{Cell, Fault, JobNo, Machine, Row, TagId, Text, Value};

/// Where an operand's items are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Items {
    /// Its offset is among all the words of the job, or all its texts.
    Variable(Slot),
    /// The first, and how many.
    Field(Cell, u32),
    /// Likewise, by a reference to NUMs. The field may hold their bits as INTs.
    Nums(Cell, u32),
    /// An X register or a constant.
    Single(Arg),
}

impl Items {
    #[inline]
    pub fn of(arg: Arg, code: &Bound, job: &Job) -> Items {
        let field = |field: FieldRef, row: Row| {
            Items::Field(
                Cell { column: code.links.fields[field.index()], row, index: 0 },
                code.fields[field.index()].items(),
            )
        };
        match arg {
            Arg::Var(reg) => Items::of_variable(code.slots[reg.index()], &job.top, job),
            Arg::Field(reg, which) => field(which, Row(job.words[job.top.words as usize + reg.index()] as u32)),
            Arg::Fixed(instance, which) => field(which, code.links.instances[usize::from(instance)]),
            other => Items::Single(other),
        }
    }

    /// A reference gives the items that it refers to.
    #[inline]
    pub fn of_variable(slot: Slot, frame: &Frame, job: &Job) -> Items {
        let offset = slot.offset + if slot.ty == Type::Text { frame.texts } else { frame.words };
        match slot.refers.map(|ty| (ty, Reference::of(job.words[offset as usize]))) {
            None => Items::Variable(Slot { offset, ..slot }),
            Some((ty, Reference { start: Start::Job(offset), len })) => {
                Items::Variable(Slot { ty, refers: None, offset, len })
            }
            Some((Type::Num, Reference { start: Start::Cell(cell), len })) => Items::Nums(cell, len),
            Some((_, Reference { start: Start::Cell(cell), len })) => Items::Field(cell, len),
        }
    }

    pub fn len(self) -> u32 {
        match self {
            Items::Variable(slot) => slot.len,
            Items::Field(_, len) | Items::Nums(_, len) => len,
            Items::Single(_) => 1,
        }
    }

    /// The type that they hold now.
    pub fn ty(self, machine: &Machine, job: &Job) -> Type {
        match self {
            Items::Variable(slot) => slot.ty,
            Items::Field(cell, _) => machine.column(cell.column).map_or(Type::Any, |column| column.ty()),
            Items::Nums(..) => Type::Num,
            Items::Single(Arg::X(n)) => job.x[usize::from(n)].ty(),
            Items::Single(_) => Type::Any,
        }
    }

    /// `index` is from 0, and below their length.
    #[inline]
    pub fn get(self, index: u32, machine: &Machine, code: &Bound, job: &Job) -> Result<Value, Fault> {
        Ok(match self {
            Items::Variable(slot) => job.get(&Frame::default(), slot, index),
            Items::Field(cell, _) => {
                machine.cell(Cell { index: cell.index + index, ..cell }).ok_or_else(Fault::no_such_cell)?
            }
            Items::Nums(cell, _) => {
                let held = machine.cell(Cell { index: cell.index + index, ..cell });
                held.ok_or_else(Fault::no_such_cell)?.overlaid_by(Type::Num)
            }
            Items::Single(Arg::X(n)) => job.x[usize::from(n)].clone(),
            Items::Single(Arg::Int(value)) => Value::Int(value),
            Items::Single(Arg::Num(value)) => Value::Num(value.0),
            Items::Single(Arg::Text(index)) => Value::Text(code.constants[index as usize].clone()),
            Items::Single(Arg::Tag(index)) => Value::Tag(Some(code.links.tags[index as usize])),
            Items::Single(Arg::Var(_) | Arg::Field(..) | Arg::Fixed(..)) => unreachable!("these are never single"),
        })
    }

    /// The value has their type.
    #[inline]
    pub fn set(self, index: u32, value: Value, machine: &mut Machine, job: JobNo) -> Result<(), Fault> {
        match self {
            Items::Variable(slot) => machine.jobs[job].set(Frame::default(), slot, index, value),
            Items::Field(cell, _) | Items::Nums(cell, _) => {
                let column = machine.columns.get_mut(cell.column.index());
                column
                    .and_then(|it| it.replace(cell.row, cell.index + index, value))
                    .ok_or_else(Fault::no_such_cell)?;
            }
            Items::Single(_) => unreachable!("the verifier lets no constant be written"),
        }
        Ok(())
    }
}

impl Run<'_> {
    pub(super) fn word(&self, reg: Reg) -> u64 {
        let job = self.job();
        job.words[job.top.words as usize + reg.index()]
    }

    pub(super) fn set_word(&mut self, reg: Reg, word: u64) {
        let job = self.job_mut();
        job.words[job.top.words as usize + reg.index()] = word;
    }

    #[inline]
    pub(super) fn items(&self, arg: Arg) -> Items {
        Items::of(arg, self.code(), self.job())
    }

    /// `index` is from 0, and below `items.len()`.
    #[inline]
    pub(super) fn get(&self, items: Items, index: u32) -> Result<Value, Fault> {
        items.get(index, self.machine, self.code(), self.job())
    }

    /// Stores as an assignment does: with its conversions, and with a tag standing for its OPN among BITS.
    #[inline]
    pub(super) fn put(&mut self, items: Items, index: u32, value: Value) -> Result<(), Fault> {
        if let Items::Single(Arg::X(n)) = items {
            self.job_mut().x[usize::from(n)] = value;
            return Ok(());
        }
        let value = match (items.ty(self.machine, self.job()), value) {
            (Type::Bits, Value::Tag(tag)) => self.machine.plant.get(self.machine.plant.known(tag)?, Attribute::Opn)?,
            (ty, value) => value.converted(ty)?,
        };
        if let Value::Text(text) = &value {
            let before = self.get(items, index)?.into_text().len();
            self.machine.allow_growth(self.me, text.len().saturating_sub(before))?;
        }
        items.set(index, value, self.machine, self.me)
    }

    #[inline]
    pub(super) fn read(&self, arg: Arg) -> Result<Value, Fault> {
        self.get(self.items(arg), 0)
    }

    #[inline]
    pub(super) fn write(&mut self, arg: Arg, value: Value) -> Result<(), Fault> {
        self.put(self.items(arg), 0, value)
    }

    /// Every item of every operand in a list, in order.
    pub(super) fn values(&self, list: &[Arg]) -> impl Iterator<Item = Result<Value, Fault>> {
        let all = list.iter().map(|&arg| self.items(arg));
        all.flat_map(move |items| (0..items.len()).map(move |index| self.get(items, index)))
    }

    pub(super) fn whole(&self, arg: Arg) -> Result<i32, Fault> {
        match self.read(arg)? {
            Value::Int(value) => Ok(value),
            other => Err(other.mismatch("INT")),
        }
    }

    pub(super) fn tag_of(&self, value: Value) -> Result<TagId, Fault> {
        match value {
            Value::Tag(tag) => self.machine.plant.known(tag),
            other => Err(other.mismatch("a tag")),
        }
    }

    pub(super) fn tag(&self, arg: Arg) -> Result<TagId, Fault> {
        self.tag_of(self.read(arg)?)
    }

    /// The name of a label, a sequence or a procedure, in upper case. A number is its digits.
    pub(super) fn name(&self, arg: Arg) -> Result<Text, Fault> {
        match self.read(arg)? {
            Value::Text(name) if !name.bytes().any(|byte| byte.is_ascii_lowercase()) => Ok(name),
            Value::Text(name) => Ok(name.to_ascii_uppercase().as_str().into()),
            Value::Int(number) => Ok(number.to_string().as_str().into()),
            other => Err(other.mismatch("a name or an INT")),
        }
    }
}
