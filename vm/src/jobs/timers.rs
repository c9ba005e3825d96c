//! When each job next needs attention: a heap with at most one entry for a job.
//!
//! An entry is moved in place, so a job that sets a long timeout in every beat never grows the heap.
//! The standard heap cannot do that.

use crate::{JobNo, Millis};

/// Children of an entry. Four fill half a cache line, and halve the depth.
const WIDTH: usize = 4;
const JOB_BITS: u32 = 20;
const _: () = assert!(tactus_bytecode::limits::JOBS < 1 << JOB_BITS);

/// A time above a job's number, so that one comparison orders two. Times stop at 557 years.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    fn new(due: Millis, job: JobNo) -> Entry {
        Entry((due.0.max(0) as u64).min(u64::MAX >> JOB_BITS) << JOB_BITS | u64::from(job.0))
    }

    fn due(self) -> Millis {
        Millis((self.0 >> JOB_BITS) as i64)
    }

    fn job(self) -> JobNo {
        JobNo(self.0 as u32 & ((1 << JOB_BITS) - 1))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timers {
    heap: Vec<Entry>,
    /// By job: 1 more than its place in the heap, or 0.
    places: Vec<u32>,
}

impl Timers {
    pub fn first_due(&self) -> Option<Millis> {
        self.heap.first().map(|entry| entry.due())
    }

    pub fn set(&mut self, job: JobNo, due: Option<Millis>) {
        let place = self.places.get(job.index()).and_then(|place| place.checked_sub(1));
        match (place.map(|place| place as usize), due.map(|due| Entry::new(due, job))) {
            (None, None) => {}
            (None, Some(entry)) => {
                self.places.resize(self.places.len().max(job.index() + 1), 0);
                self.heap.push(entry);
                self.rise(self.heap.len() - 1, entry);
            }
            (Some(place), Some(entry)) => self.replace(place, entry),
            (Some(place), None) => {
                self.places[job.index()] = 0;
                if let Some(last) = self.heap.pop().filter(|_| place < self.heap.len()) {
                    self.replace(place, last);
                }
            }
        }
    }

    pub fn jobs(&self) -> impl Iterator<Item = JobNo> {
        self.heap.iter().map(|entry| entry.job())
    }

    pub fn pop_due(&mut self, now: Millis) -> Option<JobNo> {
        let job = self.heap.first().filter(|entry| entry.due() <= now)?.job();
        self.set(job, None);
        Some(job)
    }

    /// An entry mostly belongs near the bottom, so the gap goes all the way down and the entry rises from there.
    fn replace(&mut self, mut at: usize, entry: Entry) {
        while let Some(children) = self.heap.get(WIDTH * at + 1..).filter(|children| !children.is_empty()) {
            let least = match children.first_chunk::<WIDTH>() {
                Some(&[a, b, c, d]) => {
                    let (left, right) = (usize::from(b < a), 2 + usize::from(d < c));
                    std::hint::select_unpredictable(c.min(d) < a.min(b), right, left)
                }
                None => (0..children.len()).min_by_key(|&child| children[child]).unwrap_or(0),
            };
            self.put(at, children[least]);
            at = WIDTH * at + 1 + least;
        }
        self.rise(at, entry);
    }

    fn rise(&mut self, mut at: usize, entry: Entry) {
        while at > 0 && entry < self.heap[(at - 1) / WIDTH] {
            self.put(at, self.heap[(at - 1) / WIDTH]);
            at = (at - 1) / WIDTH;
        }
        self.put(at, entry);
    }

    fn put(&mut self, at: usize, entry: Entry) {
        self.heap[at] = entry;
        self.places[entry.job().index()] = at as u32 + 1;
    }
}
