//! Conversions, subscripts with any bounds, characters that lie in a row of texts, and calls by name.

use std::iter::repeat;

use tactus_bytecode::{Arg, Double, Exception, Kind, Op, Real, Reg, Shape, limits};

use super::Run;
use super::operands::Items;
use super::references::ITEMS_IN_A_TURN;
use crate::{ErrorCode, Fault, Value};

/// Characters of a span, where each of its texts counts as `width` of them. A text is kept without its last blanks.
#[derive(Clone, Copy)]
pub(super) struct Characters {
    pub items: Items,
    pub width: usize,
    /// From 0.
    pub at: usize,
    pub length: usize,
}

impl Characters {
    /// Sizes that are negative are 0.
    pub fn new(items: Items, [width, at, length]: [i32; 3]) -> Result<Characters, Fault> {
        let width = (width.max(1) as usize).min(limits::TEXT_BYTES);
        let (at, length) = (usize::try_from(at).unwrap_or(usize::MAX), length.max(0) as usize);
        Characters { items, width, at, length }.checked()
    }

    pub fn checked(self) -> Result<Characters, Fault> {
        let room = self.items.len() as usize * self.width;
        if self.length > limits::TEXT_BYTES {
            return Err(Exception::TextOverflow.into());
        } else if self.length > 0 && self.at.saturating_add(self.length) > room {
            let why = format!("these characters are outside the {room} that their storage has");
            return Err(Fault::new(ErrorCode::Subscript, why));
        }
        Ok(self)
    }

    /// Each text that has some of them, with the place of the first there, and how many.
    fn parts(self) -> impl Iterator<Item = (u32, usize, usize)> {
        let Characters { width, at, length, .. } = self;
        let texts = if length == 0 { 0..0 } else { at / width..(at + length).div_ceil(width) };
        texts.map(move |text| {
            let (first, end) = (at.max(text * width), (at + length).min((text + 1) * width));
            (text as u32, first - text * width, end - first)
        })
    }
}

pub(super) fn place_within(i: i32, low: i32, high: i64) -> Option<i32> {
    (i >= low && i64::from(i) <= high).then(|| i.checked_sub(low)?.checked_add(1))?
}

pub(super) fn truncated(number: f64) -> Option<i32> {
    (number > f64::from(i32::MIN) - 1.0 && number < f64::from(i32::MAX) + 1.0).then_some(number as i32)
}

impl Run<'_> {
    /// Adds them to `text`.
    pub(super) fn get_characters(&self, from: Characters, text: &mut String) -> Result<(), Fault> {
        from.parts().try_for_each(|(item, first, count)| {
            text.extend(self.get(from.items, item)?.into_text().chars().chain(repeat(' ')).skip(first).take(count));
            Ok(())
        })
    }

    /// A text that comes out the same is kept, which spares a steady beat the allocation.
    pub(super) fn set_characters(&mut self, to: Characters, text: &str) -> Result<(), Fault> {
        let (mut given, mut new) = (text.chars().chain(repeat(' ')), std::mem::take(&mut self.machine.scratch.text));
        let done = to.parts().try_for_each(|(item, first, count)| {
            let old = self.get(to.items, item)?.into_text();
            new.clear();
            new.extend(old.chars().chain(repeat(' ')).take(first).chain(given.by_ref().take(count)));
            new.extend(old.chars().take(to.width).skip(first + count));
            match new.trim_end_matches(' ') {
                same if same == &*old => Ok(()),
                long if long.len() > limits::TEXT_BYTES => Err(Exception::TextOverflow.into()),
                other => self.put(to.items, item, Value::Text(other.into())),
            }
        });
        new.clear();
        self.machine.scratch.text = new;
        done
    }

    pub(super) fn keep_text(&mut self, to: Arg, text: &str) -> Result<(), Fault> {
        match self.read(to)? {
            Value::Text(old) if &*old == text => Ok(()),
            _ if text.len() > limits::TEXT_BYTES => Err(Exception::TextOverflow.into()),
            _ => self.write(to, Value::Text(text.into())),
        }
    }

    fn characters_of(&self, span: Arg, [width, at, length]: [Arg; 3], fuel: &mut i64) -> Result<Characters, Fault> {
        let characters = Characters::new(self.items(span), [self.whole(width)?, self.whole(at)?, self.whole(length)?])?;
        *fuel -= ((characters.length + characters.width) / ITEMS_IN_A_TURN) as i64;
        Ok(characters)
    }

    fn locate(&mut self, to: Reg, i: Reg, low: i32, high: i64) -> Result<(), Fault> {
        let i = self.int(i);
        let outside = || Fault::new(ErrorCode::Subscript, format!("the subscript {i} is outside {low} to {high}"));
        place_within(i, low, high).ok_or_else(outside).map(|place| self.set_int(to, place))
    }

    fn call_named(&mut self, name: Arg, with: &[Arg], fuel: &mut i64) -> Result<(), Fault> {
        let name = self.read(name)?.into_text();
        let found = self.program.sequences.get(&*name).filter(|&&id| self.program.version(id).is_for_jobs());
        let id =
            *found.ok_or_else(|| Fault::new(ErrorCode::Procedure, format!("no procedure {} is loaded", &*name)))?;
        let (own, callee) = (&self.version.sequence.code, &self.program.version(id).sequence);
        let fits = |(arg, parameter): (&Arg, &tactus_bytecode::Variable)| {
            let is_plain = matches!(parameter.kind, Kind::Reference(_) | Kind::Value(Shape { len: None, .. }));
            is_plain && matches!(arg, Arg::Var(given) if own.variables[given.index()].kind == parameter.kind)
        };
        if with.len() != callee.code.parameters as usize || !with.iter().zip(&callee.code.variables).all(fits) {
            let shown = name.rsplit('#').next().unwrap_or(&name);
            return Err(Fault::new(
                ErrorCode::Type,
                format!("{shown} does not have the arguments or the type of this call"),
            ));
        }
        self.call_version(id, with, fuel)
    }

    pub(super) fn associate(&mut self, op: &Op, fuel: &mut i64) -> Result<(), Fault> {
        let too_large = |what: String| Fault::new(ErrorCode::Overflow, what);
        match *op {
            Op::NumToDouble { to, from } => match f32::from_bits(self.word(from) as u32) {
                number if number.is_finite() => self.set_double(to, number.into()),
                number => return Err(too_large(format!("the number has overflowed: it is {}", Real(number)))),
            },
            Op::DoubleToNum { to, from } => match self.double(from) {
                number if (number as f32).is_finite() => self.set_word(to, (number as f32).to_bits().into()),
                number => return Err(too_large(format!("NUM overflow: {} does not fit", Double(number)))),
            },
            Op::Truncate { to, from } => {
                let number = self.double(from);
                let whole = truncated(number);
                self.set_int(
                    to,
                    whole.ok_or_else(|| too_large(format!("INT overflow: {} does not fit", Double(number))))?,
                );
            }
            Op::Locate { to, i, low, len } => self.locate(to, i, low, i64::from(low) + i64::from(len) - 1)?,
            Op::LocateIn { to, i, low, high } => self.locate(to, i, self.int(low), self.int(high).into())?,
            Op::GetCharacters { to, from, width, at, length } => {
                let from = self.characters_of(from, [width, at, length], fuel)?;
                let mut text = std::mem::take(&mut self.machine.scratch.text);
                let done = self.get_characters(from, &mut text).and_then(|()| self.keep_text(to, &text));
                text.clear();
                self.machine.scratch.text = text;
                done?;
            }
            Op::SetCharacters { to, width, at, length, from } => {
                let to = self.characters_of(to, [width, at, length], fuel)?;
                self.set_characters(to, &self.read(from)?.into_text())?;
            }
            Op::NameOf { to, callee } => {
                self.write(
                    to,
                    Value::Text(self.program.version(self.program.entries[callee.index()]).code.name.clone()),
                )?;
            }
            Op::CallNamed { name, ref with } => self.call_named(name, with, fuel)?,
            _ => unreachable!("{} is not an instruction for association", op.opcode().spec().name),
        }
        Ok(())
    }
}
