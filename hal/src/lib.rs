//! All that is outside the machine: the drivers that feed the plant database, and C procedures.
//!
//! Internal to tactus. A [`Driver`] is called on the heartbeat thread, so it never waits.

mod modbus;
mod native;
mod peers;
mod serial;
mod simulation;
mod wiring;

use tactus_vm::Millis;
use tactus_vm::plant::Plant;

pub use modbus::{Access, Board, Bus, DeviceState, DeviceStatus, Drivers, Exchange, Scanner};
pub use native::{Convention, Native, Natives};
pub use peers::{Peer, Peers, uptime};
pub use simulation::{Injected, Model, Models, SavedSimulation, Simulation, Source};

pub use wiring::*;

pub trait Driver {
    /// Before the beat at `now`: reports the inputs.
    fn read(&mut self, plant: &mut Plant, now: Millis);

    /// After that beat: takes the outputs.
    fn write(&mut self, plant: &Plant, now: Millis);
}

/// What the scanner has to say.
#[derive(Debug)]
pub enum Notice {
    /// An alarm, which lasts until one with the same key is cleared.
    Raised {
        key: String,
        text: String,
    },
    Cleared {
        key: String,
        text: String,
    },
    Said(String),
    Received {
        stream: i32,
        bytes: Vec<u8>,
    },
}

/// It must not wait.
pub type Tell = std::sync::Arc<dyn Fn(Notice) + Send + Sync>;
