//! A reference to some items of a variable or a field, in one word.

use crate::{Cell, ColumnId, Row};

/// Of a length, and of the place of an item in a field.
const ITEM_BITS: u32 = 20;
const ROW_BITS: u32 = 7;
const COLUMN_BITS: u32 = 16;
const _: () = assert!(tactus_bytecode::limits::ARRAY_ITEMS < 1 << ITEM_BITS);

/// A word of zeros refers to no items.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    pub start: Start,
    pub len: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Start {
    /// Among all the words of the job, or all its texts.
    Job(u32),
    Cell(Cell),
}

impl Reference {
    #[inline(always)]
    pub fn of(word: u64) -> Reference {
        let part = |from: u32, bits: u32| (word >> from) as u32 & (u32::MAX >> (32 - bits));
        let start = match word >> 63 {
            0 => Start::Job(part(ITEM_BITS, 32)),
            _ => Start::Cell(Cell {
                index: part(ITEM_BITS, ITEM_BITS),
                row: Row(part(2 * ITEM_BITS, ROW_BITS)),
                column: ColumnId(part(2 * ITEM_BITS + ROW_BITS, COLUMN_BITS)),
            }),
        };
        Reference { start, len: part(0, ITEM_BITS) }
    }

    /// `None` for a cell whose numbers are too large.
    #[inline(always)]
    pub fn word(self) -> Option<u64> {
        let start: u64 = match self.start {
            Start::Job(start) => start.into(),
            Start::Cell(Cell { column, row, index }) => {
                (column.0 >> COLUMN_BITS == 0 && row.0 >> ROW_BITS == 0 && index >> ITEM_BITS == 0).then_some(())?;
                ((1 << COLUMN_BITS | u64::from(column.0)) << ROW_BITS | u64::from(row.0)) << ITEM_BITS
                    | u64::from(index)
            }
        };
        Some(start << ITEM_BITS | u64::from(self.len))
    }

    /// To its items from item `i` on, which counts from 1.
    #[inline(always)]
    pub fn from(self, i: i32) -> Option<Reference> {
        let skipped = Some((i as u32).wrapping_sub(1)).filter(|&skipped| skipped < self.len)?;
        let start = match self.start {
            Start::Job(start) => Start::Job(start.wrapping_add(skipped)),
            Start::Cell(cell) => Start::Cell(Cell { index: cell.index + skipped, ..cell }),
        };
        Some(Reference { start, len: self.len - skipped })
    }
}
