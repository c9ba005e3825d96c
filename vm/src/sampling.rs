//! Looking at the machine on behalf of other systems, and hearing of their events. None of it allocates.

use tactus_bytecode::{Attribute, LabelRef, Line, Pc};

use crate::jobs::job::Wait;
use crate::{JobNo, Machine, TagId, Value, VersionId};

impl Machine {
    /// The version of a job's innermost call, its line and its last label, as a [view](Machine::view) has them.
    pub fn whereabouts(&self, job: JobNo) -> Option<(VersionId, Line, Option<LabelRef>)> {
        let job = self.jobs.get(job)?;
        let version = self.program.version(job.top.version);
        let line = match job.wait {
            Wait::Other(_) => version.sequence.lines.containing(Pc(job.top.pc.saturating_sub(1))).1,
            _ => version.next_line(job.top.pc()),
        };
        Some((job.top.version, line, self.last_label(job, job.callers.len())))
    }

    /// Nothing, if the tag has no such attribute or has been removed.
    pub fn attribute(&self, tag: TagId, attribute: Attribute) -> Option<Value> {
        self.plant.has(tag, attribute).then(|| self.plant.get(tag, attribute).ok())?
    }

    /// From now on, the postings of these events are counted. They are in order. Those that were counted before keep
    /// their counts, and the old list is left in `events`.
    pub fn count_postings(&mut self, events: &mut Vec<(i32, u64)>) {
        events.iter_mut().for_each(|(event, count)| *count = self.postings(*event));
        std::mem::swap(&mut self.postings, events);
    }

    pub fn postings(&self, event: i32) -> u64 {
        self.postings.binary_search_by_key(&event, |(event, _)| *event).map_or(0, |at| self.postings[at].1)
    }

    pub(crate) fn note_posting(&mut self, event: i32) {
        if let Ok(at) = self.postings.binary_search_by_key(&event, |(event, _)| *event) {
            self.postings[at].1 += 1;
        }
    }

    /// It is not counted, so that no event can go round a ring of controllers for ever.
    pub fn post_from_abroad(&mut self, event: i32) {
        self.executive.marks_changed |= self.posted.insert(event);
    }
}
