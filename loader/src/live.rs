//! Reading the running machine, a little at a time so that no beat is kept waiting.

use std::sync::Arc;

use tactus_vm::{Cell, JobNo, Machine, Value};

const JOBS_AT_ONCE: usize = 32;
const CELLS_AT_ONCE: usize = 512;

/// A way to the machine. Each look is between two beats, and beats may pass between two looks.
pub trait Live {
    fn look<T: Send + 'static>(&self, look: impl FnOnce(&Machine) -> T + Send + 'static) -> T;
}

/// What `pick` makes of each job that is in use, in order.
pub fn each_job<T: Send + 'static>(
    live: &impl Live,
    pick: impl Fn(&Machine, JobNo) -> Option<T> + Send + Sync + 'static,
) -> Vec<T> {
    each_job_by(JOBS_AT_ONCE, live, pick)
}

/// The same, with so many jobs in each look.
pub fn each_job_by<T: Send + 'static>(
    at_once: usize,
    live: &impl Live,
    pick: impl Fn(&Machine, JobNo) -> Option<T> + Send + Sync + 'static,
) -> Vec<T> {
    let (pick, mut picked, mut after) = (Arc::new(pick), Vec::new(), JobNo(0));
    loop {
        let (pick, mut some) = (Arc::clone(&pick), Vec::with_capacity(at_once));
        let (some, last) = live.look(move |machine| {
            let last = machine.jobs_after(after).take(at_once).inspect(|&job| some.extend(pick(machine, job))).last();
            (some, last)
        });
        picked.extend(some);
        match last {
            Some(last) => after = last,
            None => return picked,
        }
    }
}

/// The live values, or nothing for a cell that is not there yet.
pub(crate) fn cells(live: &impl Live, cells: &[Cell]) -> Vec<Option<Value>> {
    let read = |some: &[Cell]| {
        let some = some.to_vec();
        live.look(move |machine| some.into_iter().map(|cell| machine.cell(cell)).collect::<Vec<Option<Value>>>())
    };
    cells.chunks(CELLS_AT_ONCE).flat_map(read).collect()
}
