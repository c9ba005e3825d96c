//! When each job next needs attention: a heap with at most one entry for a job.
//!
//! An entry is moved in place, so a job that sets a long timeout in every beat never grows the heap.
//! The standard heap cannot do that.

use crate::{JobNo, Millis};

#[derive(Clone, Debug, Default)]
pub(crate) struct Timers {
    heap: Vec<(Millis, JobNo)>,
    /// By job: 1 more than its place in the heap, or 0.
    places: Vec<u32>,
}

impl Timers {
    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    pub fn set(&mut self, job: JobNo, due: Option<Millis>) {
        let place = self.places.get(job.index()).and_then(|place| place.checked_sub(1));
        match (place.map(|place| place as usize), due) {
            (None, None) => {}
            (None, Some(due)) => {
                self.places.resize(self.places.len().max(job.index() + 1), 0);
                self.heap.push((due, job));
                self.settle(self.heap.len() - 1);
            }
            (Some(place), Some(due)) => {
                self.heap[place].0 = due;
                self.settle(place);
            }
            (Some(place), None) => {
                self.places[job.index()] = 0;
                self.heap.swap_remove(place);
                if place < self.heap.len() {
                    self.settle(place);
                }
            }
        }
    }

    pub fn pop_due(&mut self, now: Millis) -> Option<JobNo> {
        let (_, job) = *self.heap.first().filter(|(due, _)| *due <= now)?;
        self.set(job, None);
        Some(job)
    }

    /// Moves an entry up or down to where it belongs.
    fn settle(&mut self, mut at: usize) {
        let entry = self.heap[at];
        while at > 0 && entry < self.heap[(at - 1) / 2] {
            self.put(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        while let Some(child) = (2 * at + 1..self.heap.len().min(2 * at + 3)).min_by_key(|&child| self.heap[child])
            && self.heap[child] < entry
        {
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, entry);
    }

    fn put(&mut self, at: usize, entry: (Millis, JobNo)) {
        self.heap[at] = entry;
        self.places[entry.1.index()] = at as u32 + 1;
    }
}
