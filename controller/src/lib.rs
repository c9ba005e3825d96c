//! The running plant: its project file, its commands, its heartbeat, its store and its server.
//!
//! Internal to tactus. One [`controller::Controller`] serves both clocks: [`Sim`] runs its beats in virtual
//! time, and [`Live`] gives them a thread on the wall clock. Everything reaches the machine through a
//! [`link::Link`], in short errands between two beats.

mod access;
mod alarms;
mod checkpoint;
mod client;
mod command;
mod controller;
mod core;
mod durability;
mod entries;
mod files;
mod folder;
mod heartbeat;
mod journal;
mod link;
mod live;
mod loads;
mod logs;
mod meter;
mod printer;
mod project;
mod pulse;
mod realtime;
mod restart;
mod run;
mod scenario;
mod server;
mod sheet;
mod sim;
mod site;
mod state;
mod store;
mod streams;
mod systemd;
mod terminal;
mod time;
mod timing;
mod trends;
mod waveform;

pub use access::{Passwords, UserCommand};
pub use checkpoint::Image;
pub use client::Client;
pub use command::{Command, Line, Reply, line_of};
pub use entries::Entry;
pub use files::{Disk, decode_source, reason};
pub use live::{Devices, Live, Ready, Storage};
pub use project::{Draft, NamedModule, Project, Unsaved, read_module};
pub use run::{RunOptions, run};
pub use server::cryptography;
pub use sim::{Sim, check};
pub use site::{Post, Said, Snapshot};
pub use state::history_file;
pub use tactus_compiler::Optimise;
pub use terminal::{Standard, Terminal};
