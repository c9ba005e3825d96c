//! What the translator and the machine agree on: instructions, modules and their source.
//!
//! Internal to tactus: nothing here is promised to stay but the `.tmod` file format.
//!
//! A [`Module`] is plain data and may hold anything. A [`Verified`] one has passed the verifier,
//! and is the only kind that the loader takes.

mod association;
mod codec;
pub mod diagnostic;
mod double;
pub mod envelope;
mod exception;
pub mod executive;
pub mod format;
mod generated;
mod instruction;
mod layout;
mod library;
pub mod limits;
mod listing;
mod module;
pub mod net;
mod operand;
pub mod ports;
mod source;
pub mod stations;
mod types;
mod verify;
mod whole;

pub use association::{Association, Member, overlaid_otherwise};
pub use codec::code_size;
pub use diagnostic::{Diagnostic, Diagnostics};
pub use double::{DoubleFunction, DoubleOperation, Trouble, nearest_whole};
pub use exception::Exception;
pub use executive::{Datum, Medium, Service, Styling, UnitAction};
pub use generated::{Op, Opcode};
pub use instruction::Spec;
pub use layout::{Dimension, Layout};
pub use library::*;
pub use listing::listing;
pub use module::*;
pub use operand::*;
pub use source::{Place, SourceFile, Span};
pub use stations::Transferring;
pub use types::*;
pub use verify::{Invalid, Verified};
pub use whole::WholeOperation;
