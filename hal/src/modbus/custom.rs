//! A device whose driver is part of the program. It is scanned like any other, so it has all their guarantees.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio_modbus::Request;

use crate::Area;

/// A call that is made of a driver. There is a word for each bit.
pub enum Access<'a> {
    Read(&'a mut [u16]),
    Write(&'a [u16]),
}

type Custom = Box<dyn FnMut(Area, u16, Access<'_>) -> io::Result<()> + Send>;

/// By the names of their devices. A driver is out of its place for as long as it is being called.
#[derive(Clone, Default)]
pub struct Drivers(BTreeMap<String, Arc<Mutex<Option<Custom>>>>);

/// Its area, its first address, its words, and whether it writes them.
fn parts(request: &Request<'_>) -> (Area, u16, Vec<u16>, bool) {
    let room = |count: u16| vec![0; count.into()];
    match *request {
        Request::ReadCoils(at, count) => (Area::Coil, at, room(count), false),
        Request::ReadDiscreteInputs(at, count) => (Area::Discrete, at, room(count), false),
        Request::ReadInputRegisters(at, count) => (Area::Input, at, room(count), false),
        Request::ReadHoldingRegisters(at, count) => (Area::Holding, at, room(count), false),
        Request::WriteSingleCoil(at, on) => (Area::Coil, at, vec![on.into()], true),
        Request::WriteSingleRegister(at, word) => (Area::Holding, at, vec![word], true),
        Request::WriteMultipleCoils(at, ref all) => (Area::Coil, at, all.iter().map(|&on| on.into()).collect(), true),
        Request::WriteMultipleRegisters(at, ref words) => (Area::Holding, at, words.to_vec(), true),
        _ => unreachable!("the scanner makes no other request"),
    }
}

impl Drivers {
    pub fn insert(&mut self, name: &str, driver: impl FnMut(Area, u16, Access<'_>) -> io::Result<()> + Send + 'static) {
        self.0.insert(name.to_owned(), Arc::new(Mutex::new(Some(Box::new(driver)))));
    }

    /// What was read, or nothing for a write. No call overtakes one that is late.
    pub(super) async fn call(&self, name: &str, request: &Request<'_>, limit: Duration) -> Result<Vec<u16>, String> {
        let place = Arc::clone(self.0.get(name).ok_or("this program has no driver for it; --simulate runs without")?);
        let mut driver = place.lock().take().ok_or("its driver has panicked, or is still in its last call")?;
        let (area, first, mut words, writes) = parts(request);
        let call = tokio::task::spawn_blocking(move || {
            let done = driver(area, first, if writes { Access::Write(&words) } else { Access::Read(&mut words) });
            *place.lock() = Some(driver);
            let read = words.into_iter().filter(|_| !writes);
            done.map(|()| read.map(|word| if area.has_bits() { word.min(1) } else { word }).collect())
        });
        match tokio::time::timeout(limit, call).await {
            Ok(Ok(done)) => done.map_err(|why| why.to_string()),
            Ok(Err(_)) => Err("its driver has panicked".to_owned()),
            Err(_) => Err(format!("its driver has not returned in {} ms", limit.as_millis())),
        }
    }
}
