//! Data stations: streams, files and tags that all tasks share, each with one position.
//!
//! A file that is only read forwards or only written forwards is a stream of lines. Any other is kept whole in the
//! machine while it is open, and written anew when it has changed. These types are part of format 1 of the store.

pub(crate) mod grid;
mod opening;
pub(crate) mod paper;

use std::collections::VecDeque;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::stations::Grid;

use crate::{JobNo, TagId, Text};
use grid::Place;
pub(crate) use opening::{Opening, Progress};

/// The channels of the stations' files are those of this job, which is never in use.
pub(crate) const OWNER: JobNo = JobNo(0);
/// That a station keeps in the machine, and bytes in those.
pub(crate) const MOST_LINES: usize = 100_000;
pub(crate) const MOST_BYTES: usize = 16 << 20;

/// A station as the loader has joined it to the plant.
#[derive(Clone, Debug, PartialEq)]
pub struct Linked {
    pub grid: Grid,
    pub end: End,
    /// A device that is used as it is needs no opening, unless it is a folder.
    pub needs_opening: bool,
    /// If it is an array: its lowest subscript, and the full name of each element.
    pub elements: Option<(i32, Vec<Text>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Stream(i32),
    Folder(String),
    Tags(Vec<TagId>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StationState {
    /// Openings that have had no closing.
    pub opens: u32,
    pub place: Place,
    /// For what is written forwards, as a console is read and written in turn.
    pub printed: Place,
    pub lines: Lines,
    pub file: Option<OpenFile>,
}

/// Those of a file that is kept whole, or those of a stream that have come and have not been passed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Lines {
    pub kept: Arc<VecDeque<Text>>,
    /// The number, from 0, of the first.
    pub first: i64,
    bytes: usize,
    /// No more will come.
    pub are_all: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OpenFile {
    pub channel: i32,
    name: Text,
    stage: opening::Stage,
    pub is_whole: bool,
    /// It is kept whole, and has changed since it was last sent to be written.
    pub is_changed: bool,
    /// It is deleted when it is closed.
    discarded: bool,
}

impl Lines {
    pub fn get(&self, number: i64) -> Option<&Text> {
        self.kept.get(usize::try_from(number.checked_sub(self.first)?).ok()?)
    }

    pub fn has_room(&self, lines: usize, bytes: usize) -> bool {
        lines <= MOST_LINES && self.bytes.saturating_add(bytes) <= MOST_BYTES
    }

    /// It is within [`MOST_LINES`].
    pub fn set(&mut self, at: usize, line: Text) {
        let kept = Arc::make_mut(&mut self.kept);
        kept.resize(kept.len().max(at + 1), Text::default());
        self.bytes = self.bytes.saturating_add(line.len()).saturating_sub(kept[at].len());
        kept[at] = line;
    }

    /// Says whether there was room.
    pub fn push(&mut self, line: Text) -> bool {
        let fits = self.has_room(self.kept.len() + 1, line.len());
        if fits {
            self.set(self.kept.len(), line);
        }
        fits
    }

    pub fn forget_before(&mut self, number: i64) {
        while self.first < number
            && let Some(line) = self.kept.front().map(|line| line.len())
        {
            Arc::make_mut(&mut self.kept).pop_front();
            (self.first, self.bytes) = (self.first + 1, self.bytes.saturating_sub(line));
        }
    }
}
