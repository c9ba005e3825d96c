//! The joins that the loader has made between tasks of different modules, and from the plant to events.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Cell, ColumnId, TagId, Text};

/// An event or a message port. Each module has its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub module: Arc<str>,
    pub name: Text,
}

impl Key {
    /// What the name of an interrupt starts with.
    pub const INTERRUPT: char = '*';
    /// Before another controller's name, in the place of a module's, which is a file's and cannot have it.
    pub const ABROAD: char = '/';

    pub(crate) fn is_interrupt(&self) -> bool {
        self.name.starts_with(Key::INTERRUPT)
    }

    /// Whether it is the other, or the array that the other is an element of.
    pub(crate) fn covers(&self, other: &Key) -> bool {
        let rest = other.name.strip_prefix(&*self.name).filter(|_| self.module == other.module);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('('))
    }
}

/// What a module imports.
#[derive(Clone, Debug, PartialEq)]
pub enum Global {
    /// Where its items start and how many there are, if it is data; and its numbers.
    Export(Option<(Cell, u32)>, Vec<i32>),
    Event(Key),
    /// By its full name.
    Station(Text),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Tag(TagId),
    Number(i32),
    /// Only a program causes it.
    None,
}

/// This controller's end of the paths to one port, where their other end is on another controller.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    /// The other controller.
    pub with: Text,
    /// The receiving end, as `TASK.PORT`: its task, and its key, which for a sender no task here has.
    pub port: Text,
    pub task: Text,
    pub key: Key,
    pub structure: Text,
    pub sends: bool,
    /// The tasks here that do.
    pub senders: Vec<Text>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Routes {
    pub causes: BTreeMap<Key, Cause>,
    /// By a task and the port that it sends to: the port where that arrives, and the only task that may take it there.
    pub paths: BTreeMap<(Text, Text), (Key, Text)>,
    /// By a task and the field of a data port: where each of its elements starts, if it is anywhere.
    pub mappings: BTreeMap<(Text, ColumnId), Vec<Option<Cell>>>,
    /// By the module that imports each, and its name there.
    pub globals: BTreeMap<Key, Global>,
    /// By their full names, as `MODULE.NAME`.
    pub stations: BTreeMap<Text, crate::stations::Linked>,
    pub crossings: Vec<Crossing>,
    /// These are for other controllers, so nothing here need take one before it is signalled again.
    pub published_events: BTreeSet<i32>,
}
