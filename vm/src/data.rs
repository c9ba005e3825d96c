//! The data partition. Each field of each PLIST is a column with a row for every instance, so a load
//! can add, resize or drop one field and touch no other.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Type;

use crate::plant::TagNames;
use crate::{ColumnId, Row, Text, Value};

/// One item of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub column: ColumnId,
    pub row: Row,
    /// From 0.
    pub index: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    ty: Type,
    /// Items in a row. Old code may use more of them than current code does.
    stride: u32,
    words: Vec<u64>,
    texts: Vec<Text>,
    /// Whether the last checkpoint has it as it is.
    #[serde(skip)]
    saved: bool,
}

/// What is left of a column that has been freed.
impl Default for Column {
    fn default() -> Column {
        Column::new(Type::Int, 1, 0)
    }
}

impl Column {
    /// With every item at its starting value.
    pub fn new(ty: Type, stride: u32, rows: u32) -> Column {
        let items = stride as usize * rows as usize;
        let (words, texts) = if ty == Type::Text { (0, items) } else { (items, 0) };
        Column { ty, stride, words: vec![0; words], texts: vec![Text::default(); texts], saved: false }
    }

    pub fn ty(&self) -> Type {
        self.ty
    }

    pub fn stride(&self) -> u32 {
        self.stride
    }

    pub fn has_size(&self, ty: Type, stride: u32, rows: u32) -> bool {
        let items = stride as usize * rows as usize;
        let lengths = if ty == Type::Text { (0, items) } else { (items, 0) };
        stride > 0 && (self.ty, self.stride, (self.words.len(), self.texts.len())) == (ty, stride, lengths)
    }

    pub(crate) fn text_bytes(&self) -> usize {
        crate::memory::bytes_of(&self.texts)
    }

    pub(crate) fn copy_if_written(&mut self) -> Option<Column> {
        (!std::mem::replace(&mut self.saved, true)).then(|| self.clone())
    }

    pub(crate) fn make_plain(&mut self, tags: &TagNames) {
        self.words.iter_mut().for_each(|word| *word = Value::plain_word(self.ty, *word, tags));
    }

    /// `place` is within the field, which the verifier or a check has seen to.
    #[inline(always)]
    pub(crate) fn word(&self, row: u32, place: usize) -> Option<u64> {
        self.words.get(row as usize * self.stride as usize + place).copied()
    }

    #[inline(always)]
    pub(crate) fn word_mut(&mut self, row: u32, place: usize) -> Option<&mut u64> {
        self.saved = false;
        self.words.get_mut(row as usize * self.stride as usize + place)
    }

    fn position(&self, row: Row, index: u32) -> Option<usize> {
        (index < self.stride).then(|| row.index() * self.stride as usize + index as usize)
    }

    pub fn get(&self, row: Row, index: u32) -> Option<Value> {
        let at = self.position(row, index)?;
        match self.ty {
            Type::Text => self.texts.get(at).cloned().map(Value::Text),
            ty => self.words.get(at).map(|&word| Value::from_word(ty, word)),
        }
    }

    /// Stores a value of the column's type, and gives the one that it replaces.
    pub fn replace(&mut self, row: Row, index: u32, value: Value) -> Option<Value> {
        let at = self.position(row, index)?;
        self.saved = false;
        Some(match self.ty {
            Type::Text => Value::Text(std::mem::replace(self.texts.get_mut(at)?, value.into_text())),
            ty => Value::from_word(ty, std::mem::replace(self.words.get_mut(at)?, value.word(ty))),
        })
    }

    /// Takes over the items of a column that is no larger, converting between INT and NUM.
    /// Fails with the first value that does not fit.
    pub(crate) fn carry_over(&mut self, old: &Column) -> Result<(), (Row, Value)> {
        let (new_stride, old_stride) = (self.stride as usize, old.stride as usize);
        if self.ty == old.ty {
            for (new, old) in self.words.chunks_mut(new_stride).zip(old.words.chunks(old_stride)) {
                new.iter_mut().zip(old).for_each(|(new, old)| *new = *old);
            }
            for (new, old) in self.texts.chunks_mut(new_stride).zip(old.texts.chunks(old_stride)) {
                new.iter_mut().zip(old).for_each(|(new, old)| new.clone_from(old));
            }
            return Ok(());
        }
        for (at, &word) in old.words.iter().enumerate() {
            let (row, value) = (Row((at / old_stride) as u32), Value::from_word(old.ty, word));
            self.replace(row, (at % old_stride) as u32, value.clone().converted(self.ty).map_err(|_| (row, value))?);
        }
        Ok(())
    }
}
