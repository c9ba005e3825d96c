//! All that is outside the machine: the drivers that feed the plant database, and C procedures.
//!
//! Internal to tactus. A [`Driver`] is called on the heartbeat thread, so it never waits.

mod native;
mod simulation;
mod wiring;

use tactus_vm::Millis;
use tactus_vm::plant::Plant;

pub use native::{Convention, Native, Natives};
pub use simulation::{Injected, Model, Models, Simulation, Source};

pub use wiring::*;

pub trait Driver {
    /// Before the beat at `now`: reports the inputs.
    fn read(&mut self, plant: &mut Plant, now: Millis);

    /// After that beat: takes the outputs.
    fn write(&mut self, plant: &Plant, now: Millis);
}
