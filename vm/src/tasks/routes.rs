//! The joins that the loader has made between tasks of different modules, and from the plant to events.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Cell, ColumnId, TagId, Text};

/// An event or a message port. Each module has its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub module: Arc<str>,
    pub name: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Tag(TagId),
    Number(i32),
}

#[derive(Debug, Default, PartialEq)]
pub struct Routes {
    pub causes: BTreeMap<Key, Cause>,
    /// By a task and the port that it sends to: the port where that arrives, and the only task that may take it there.
    pub paths: BTreeMap<(Text, Text), (Key, Text)>,
    /// By a task and the field of a data port: where each of its elements starts, if it is anywhere.
    pub mappings: BTreeMap<(Text, ColumnId), Vec<Option<Cell>>>,
}
