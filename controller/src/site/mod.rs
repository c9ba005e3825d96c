//! What joins a controller to its site: a Modbus server for SCADA, and a broker for other controllers and everyone else.
//!
//! Each has threads of its own, which reach the machine by errands that bring their own memory. They hold names, and
//! look them up again after every load.

mod modbus;
mod mqtt;

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;

use crossbeam_channel::Sender;
use tactus_bytecode::Diagnostics;
use tactus_hal::Notice;

pub(crate) use mqtt::Contact;
pub use mqtt::{Post, Said, Snapshot};

use crate::controller::{Controller, Names};
use crate::core::Core;
use crate::entries::Kind;
use crate::live::{Devices, spawn};
use crate::project::{Broker, Exposed, Settings};
use crate::terminal::Terminal;

/// What is loaded at one moment.
struct Loaded {
    names: Names,
    exposed: Arc<Exposed>,
}

impl Loaded {
    fn now(controller: &Controller) -> Loaded {
        controller.link.with(|core| Loaded { names: Names::of(&core.machine), exposed: Arc::clone(&core.exposed) })
    }

    fn serial(&self) -> Serial {
        Serial(self.names.program.serial)
    }
}

/// Every errand checks it first: nothing is ever reached by where it used to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Serial(u64);

impl Serial {
    fn holds(self, core: &Core) -> bool {
        core.machine.program().serial == self.0
    }
}

/// All that can be found wrong before the first beat has been.
pub(crate) struct Services {
    listener: Option<TcpListener>,
    broker: Option<Broker>,
}

impl Services {
    /// A simulated plant must never pass for the real one, so it joins no broker and serves only on loopback.
    pub fn prepare(
        settings: &Settings,
        devices: Devices,
        terminal: &mut dyn Terminal,
    ) -> Result<Services, Diagnostics> {
        let broker = settings.mqtt.clone().filter(|_| devices == Devices::Real);
        broker.iter().try_for_each(|broker| mqtt::options(broker).map(drop))?;
        let listener = settings.modbus.as_ref().map(|it| modbus::listen(it.address, devices)).transpose()?;
        if let Some(address) = listener.as_ref().and_then(|listener| listener.local_addr().ok()) {
            _ = terminal.message(&format!("serving Modbus on {address}"));
        }
        if settings.mqtt.is_some() && broker.is_none() {
            _ = terminal.message("the plant is simulated, so it does not join its broker");
        }
        Ok(Services { listener, broker })
    }

    /// They end once `stopping` is set.
    pub fn start(
        self,
        controller: &Arc<Controller>,
        notices: &Sender<Notice>,
        stopping: &Arc<AtomicBool>,
    ) -> Result<Vec<JoinHandle<()>>, Diagnostics> {
        let mut threads = Vec::new();
        if let Some(listener) = self.listener {
            threads.push(spawn("modbus", modbus::server(listener, Arc::clone(controller), Arc::clone(stopping))?)?);
        }
        if let Some(broker) = self.broker {
            threads.push(mqtt::start(broker, Arc::clone(controller), notices.clone(), Arc::clone(stopping))?);
        } else if controller.scanner.is_some() && !Loaded::now(controller).exposed.peers.is_empty() {
            let text = "the plant file on the disk has no [mqtt], so no other controller can be heard until it has and \
                        this one is started again";
            controller.say(Kind::Alarm, text);
        }
        Ok(threads)
    }
}
