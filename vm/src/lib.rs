//! The machine: jobs, the beat, the interpreter, the code and data partitions, and the plant database.
//!
//! Internal to tactus. It is a pure state machine: time, inputs and commands go in, and outputs and
//! events come out. It has no clock, thread, file or socket, and a clone of it has the same future.

mod associated;
mod beat;
mod bound;
mod breakpoints;
mod builtins;
mod change;
mod checks;
mod control;
mod data;
mod fault;
pub mod files;
mod ids;
mod inspect;
mod jobs;
mod library;
mod machine;
mod marks;
mod memory;
mod moves;
pub mod net;
mod outbox;
mod pause;
pub mod plant;
pub mod ports;
mod program;
mod records;
mod reference;
mod run;
mod sampling;
mod saved;
pub mod stations;
pub mod tasks;
mod time;
mod value;

pub use beat::Meter;
pub use bound::{Bound, Links};
pub use breakpoints::{Breakpoint, Statement};
pub use builtins::{Builtin, Foreign, Procedure, Skipped};
pub use change::{Carry, Change, ColumnChange, Stale, Write};
pub use control::{Argument, Step};
pub use data::{Cell, Column};
pub use fault::{ErrorCode, Fault};
pub use ids::*;
pub use inspect::{CallView, JobView, Register, VariableView};
pub use jobs::job::{Check, CheckAction, HoldReason, Stamp, State, TimeoutAction};
pub use machine::{Machine, Settings};
pub use moves::Armed;
pub use outbox::{Event, Happened, MessageKind, Outbox};
pub use program::{FieldEntry, InstanceEntry, Program, Switch, Table, Version};
pub use saved::{Changes, Saved};
pub use time::{Millis, Now};
pub use value::{Text, Value};
