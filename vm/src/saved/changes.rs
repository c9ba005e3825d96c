//! The part of a checkpoint that the heartbeat thread does: a flat copy of what has changed.
//!
//! A job is marked when anything reaches it but its own thread of code. One that is only ACTIVE can have
//! changed no more than its calls, their words and its X registers, so no more of it is copied.

use super::jobs::{SavedCall, SavedJob};
use super::{Overall, Saved};
use crate::jobs::job::{Frame, Job, Timeout};
use crate::plant::PlantChanges;
use crate::{Column, JobNo, Machine, Text, Value};

/// It is used again and again, so that the copy finds its memory ready.
#[derive(Debug, Default)]
pub struct Changes {
    overall: Overall,
    ended: Vec<JobNo>,
    heads: Vec<Head>,
    /// What the heads have, one after another.
    callers: Vec<Frame>,
    words: Vec<u64>,
    x: Vec<[Value; 4]>,
    /// Each marked job without its lists, and how many texts and timeouts it has.
    marked: Vec<(Job, usize, usize)>,
    texts: Vec<Text>,
    timeouts: Vec<Timeout>,
    columns: Vec<(usize, Column)>,
    plant: PlantChanges,
    net: crate::net::NetChanges,
}

#[derive(Debug)]
struct Head {
    number: JobNo,
    top: Frame,
    callers: u16,
    marked: bool,
    has_x: bool,
}

impl Changes {
    #[inline(always)]
    fn copy(&mut self, number: JobNo, job: &mut Job, marked: bool) {
        let has_x = std::mem::take(&mut job.x_written) && !marked;
        // Every frame has words, and asking `callers` would fetch another cache line.
        let callers = if job.top.words == 0 { 0 } else { job.callers.len() as u16 };
        self.heads.push(Head { number, top: job.top, callers, marked, has_x });
        match &job.words[..job.top.end as usize] {
            // Most frames are this small, and a call of `memcpy` would cost more than all the rest.
            &[a, b, c, d] => self.words.extend_from_slice(&[a, b, c, d]),
            words => self.words.extend_from_slice(words),
        }
        if callers > 0 {
            self.callers.extend_from_slice(&job.callers);
        }
        if has_x {
            self.x.push(job.x.clone());
        } else if marked {
            self.marked.push((job.without_lists(), job.texts.len(), job.timeouts.len()));
            self.texts.extend_from_slice(&job.texts);
            self.timeouts.extend_from_slice(&job.timeouts);
        }
    }
}

impl Machine {
    /// Into `changes`, which is empty. The first time, that is everything.
    pub fn take_changes(&mut self, changes: &mut Changes) {
        let Machine { beats, now, sat_out, .. } = *self;
        let (posted, events, files) = (self.posted.clone(), self.tasks.events.clone(), self.files.clone());
        let (serial, executive, abroad) = (self.program.serial, self.executive.clone(), self.tasks.abroad.clone());
        changes.overall = Overall { serial, beats, now, sat_out, posted, events, files, executive, abroad };
        self.jobs.take_marked(&self.ready, |number, job, marked| match job {
            Some(job) => changes.copy(number, job, marked),
            None => changes.ended.push(number),
        });
        let written = self.columns.iter_mut().enumerate().filter_map(|(at, it)| Some((at, it.copy_if_written()?)));
        changes.columns.extend(written);
        self.plant.take_changes(&mut changes.plant);
        self.take_net_changes(&mut changes.net);
    }
}

impl Saved {
    /// Leaves `changes` empty. It must be given all that the machine gives, in order.
    pub fn update(&mut self, changes: &mut Changes) {
        self.overall = std::mem::take(&mut changes.overall);
        changes.ended.drain(..).for_each(|number| _ = self.jobs.remove(&number));
        let (mut callers, mut x, mut marked) =
            (changes.callers.drain(..), changes.x.drain(..), changes.marked.drain(..));
        let (mut texts, mut timeouts, mut words) =
            (changes.texts.drain(..), changes.timeouts.drain(..), &changes.words[..]);
        for head in changes.heads.drain(..) {
            if let Some((mut job, text_count, timeout_count)) = head.marked.then(|| marked.next()).flatten() {
                job.texts.extend(texts.by_ref().take(text_count));
                job.timeouts.extend(timeouts.by_ref().take(timeout_count));
                self.jobs.insert(head.number, SavedJob::without_calls(job));
            }
            let job = self.jobs.get_mut(&head.number).expect("a job is marked when it is started");
            let own = words.split_off(..head.top.end as usize).expect("each head's words were copied with it");
            let frames = callers.by_ref().take(head.callers.into()).chain([head.top]);
            job.calls.clear();
            job.calls.extend(frames.map(|frame| SavedCall::of(frame, own)));
            head.has_x.then(|| x.next()).flatten().into_iter().for_each(|registers| job.x = registers);
        }
        changes.words.clear();
        for (at, column) in changes.columns.drain(..) {
            self.columns.resize_with(self.columns.len().max(at + 1), Column::default);
            self.columns[at] = column;
        }
        self.plant.update(&mut changes.plant);
        self.net.update(&mut changes.net);
    }
}
