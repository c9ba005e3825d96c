//! How a module's tasks are joined to the plant and to the tasks of other modules. The loader makes the joins.

use serde::{Deserialize, Serialize};

use crate::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ports {
    pub sources: Vec<Source>,
    pub ends: Vec<End>,
    pub shared: Vec<Shared>,
    pub paths: Vec<Path>,
    pub mappings: Vec<Mapping>,
    pub exports: Vec<Export>,
    pub imports: Vec<Import>,
    pub stations: Vec<crate::stations::Station>,
}

/// What causes one of the module's events while that is connected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub event: String,
    pub cause: Cause,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    /// The rising edge of the tag with this key.
    Tag(String),
    /// The posting of an event that all modules share.
    Number(i32),
}

/// A port, as one task has it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TaskPort {
    pub task: String,
    pub port: String,
}

/// A task that sends to a message port, or receives from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct End {
    pub at: TaskPort,
    pub structure: String,
    pub sends: bool,
    pub span: Span,
}

impl End {
    /// What its instructions call the port. With the structure in it, code for two structures never meets.
    pub fn key(&self) -> String {
        format!("{} {}", self.at.port, self.structure)
    }
}

/// A data port: an element for each choice of subscripts, which are from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shared {
    pub name: String,
    pub structure: String,
    /// The highest of each subscript.
    pub bounds: Vec<u32>,
    /// The fields of the module's own data block that hold it.
    pub fields: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Path {
    pub from: TaskPort,
    pub to: TaskPort,
    pub structure: Option<String>,
    pub span: Span,
}

/// Puts elements of one of this module's data ports in the place of those of a task's own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mapping {
    pub at: TaskPort,
    pub target: String,
    /// For the task's port and for the target, the lowest and highest of each subscript. With none, all of it.
    pub limits: [Vec<[u32; 2]>; 2],
    pub span: Span,
}

/// What other modules may name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Export {
    pub name: String,
    /// Its type, as its language writes that. An import must say the same.
    pub meaning: String,
    /// The field of the module's own data block that holds it, if it is data.
    pub field: Option<String>,
    pub is_constant: bool,
    /// For `Describe`: the lowest subscript and the length of each dimension, or ranges of the numbers of exceptions.
    pub numbers: Vec<i32>,
    pub span: Span,
}

/// It is the module's own of that name, or else the only one in the plant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Import {
    pub name: String,
    pub wanted: Wanted,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    Export {
        meaning: String,
        may_write: bool,
    },
    /// The numbers of an export, if there is one.
    Numbers,
    Task,
    /// The name is that of a station, between a `*` and any subscript.
    Interrupt,
    Station {
        reads: bool,
        writes: bool,
        /// As [`Station::holds`](crate::stations::Station::holds), and whether that is text.
        holds: String,
        is_text: bool,
        is_array: bool,
    },
    /// One that is called by its name, whatever its parameters.
    Sequence,
}
