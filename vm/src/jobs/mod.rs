//! The table of jobs.

pub(crate) mod job;
pub(crate) mod set;
pub(crate) mod timers;

use std::ops::{Index, IndexMut};

use crate::JobNo;
use crate::marks::Marks;
use crate::run::threaded::prefetch;
use job::{Job, Stamp};
use set::JobSet;

const PAGE: usize = 32;

/// Jobs lie in order of their numbers, which is the order in which they run. A page of them is made when
/// one of its numbers is first used, and a free job keeps its memory for the next START.
#[derive(Clone, Debug, Default)]
pub(crate) struct Jobs {
    pages: Vec<Option<Box<[Job; PAGE]>>>,
    pub in_use: JobSet,
    marks: Marks,
    last_stamp: Stamp,
}

impl Jobs {
    /// It is never in use. The nets borrow it to run their routines, each to its end.
    pub const OF_THE_NET: JobNo = JobNo(0);

    pub fn get(&self, number: JobNo) -> Option<&Job> {
        self.in_use.contains(number).then(|| &self[number])
    }

    /// With many jobs, each is out of the processor's cache by its next phase. This sends for those that are likely
    /// to run soon after this one: first for a job itself, and when that has come for its variables.
    #[inline(always)]
    pub fn prefetch_after(&self, number: JobNo) {
        let ahead =
            |by: usize| Some(&self.pages.get((number.index() + by) / PAGE)?.as_ref()?[(number.index() + by) % PAGE]);
        ahead(24).into_iter().for_each(|job| prefetch(job));
        if let Some(job) = ahead(12) {
            prefetch(job.words.as_ptr().wrapping_add(job.top.words as usize));
        }
    }

    pub fn next_stamp(&mut self) -> Stamp {
        self.last_stamp.0 += 1;
        self.last_stamp
    }

    pub fn occupy(&mut self, number: JobNo) -> &mut Job {
        let page = number.index() / PAGE;
        if self.pages.len() <= page {
            self.pages.resize_with(page + 1, || None);
        }
        self.in_use.insert(number);
        self.marks.make_room_for(number.index());
        self.pages[page].get_or_insert_default();
        &mut self[number]
    }

    /// Has [`Jobs::OF_THE_NET`] stand at the start of a routine whose parameters are INTs.
    #[inline(always)]
    pub fn call_for_net(
        &mut self,
        program: &crate::Program,
        routine: crate::VersionId,
        arguments: impl IntoIterator<Item = i32>,
    ) {
        if self.pages.first().is_none_or(Option::is_none) {
            self.occupy(Jobs::OF_THE_NET);
            self.in_use.remove(Jobs::OF_THE_NET);
        }
        let job = self.unmarked(Jobs::OF_THE_NET);
        job.top.end = 0;
        job.texts.clear();
        job.top = job.new_frame(routine, &program.version(routine).code);
        job.words.iter_mut().zip(arguments).for_each(|(word, argument)| *word = (argument as u32).into());
    }

    /// For the job's own thread of code alone: a checkpoint knows what that can change in a job that is ready.
    #[inline(always)]
    pub fn unmarked(&mut self, number: JobNo) -> &mut Job {
        &mut self.pages[number.index() / PAGE].as_mut().expect("the job has been started")[number.index() % PAGE]
    }

    /// Gives each job that is marked or ready, or `None` if it has ended, and whether it was marked.
    #[inline(always)]
    pub fn take_marked(&mut self, ready: &JobSet, mut each: impl FnMut(JobNo, Option<&mut Job>, bool)) {
        let mut marks = std::mem::take(&mut self.marks);
        marks.take_with(ready.bits(), |at, marked| {
            let number = JobNo(at as u32);
            self.prefetch_after(number);
            each(number, (!marked || self.in_use.contains(number)).then(|| self.unmarked(number)), marked);
        });
        self.marks = marks;
    }
}

/// For a job that is in use, or has been.
impl Index<JobNo> for Jobs {
    type Output = Job;

    #[inline(always)]
    fn index(&self, number: JobNo) -> &Job {
        &self.pages[number.index() / PAGE].as_ref().expect("the job has been started")[number.index() % PAGE]
    }
}

impl IndexMut<JobNo> for Jobs {
    #[inline(always)]
    fn index_mut(&mut self, number: JobNo) -> &mut Job {
        self.marks.mark(number.index());
        self.unmarked(number)
    }
}
