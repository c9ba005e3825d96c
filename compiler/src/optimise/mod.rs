//! Makes code smaller and faster, and changes nothing that a job or an operator can see: its results,
//! its faults, its phases, and the statements that it can be stepped through.
//!
//! No value is kept in a temporary from one statement to the next, because an operator may hold the
//! job between any two, change its data and send it on somewhere else.

pub(crate) mod flow;
pub(crate) mod fold;
