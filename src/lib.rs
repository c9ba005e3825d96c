//! A plant controller that is changed while it runs.
//!
//! This crate is the `tactus` command line, and two ways to have it inside another program:
//!
//! - [`Simulation`] runs a plant in virtual time, as for a test suite or an operator-training simulator. It takes the
//!   same commands as the shell.
//! - [`CommandLine`] is all of tactus, with a [`Driver`] of your own for each device that does not speak Modbus.

mod cli;
mod driver;
mod simulation;

pub use driver::{Area, CommandLine, Driver};
pub use simulation::{Error, Reply, Simulation};
