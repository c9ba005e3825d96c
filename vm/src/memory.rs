//! Keeps a job that runs away from taking the controller's memory.
//!
//! Nothing is counted exactly. What grows is noted, and all is weighed each time that comes to a stride.

use crate::{Column, ErrorCode, Fault, JobNo, Machine, Text};

const STRIDE: usize = 16 << 20;
/// Less growth than this at once is bounded by the limits on items.
const LEAST_NOTED: usize = 128;
/// In the variables of one job.
const JOB_TEXT: usize = 64 << 20;
/// In all jobs' variables, and all texts of data.
const IN_ALL: usize = 1 << 30;
/// Less than this is refused only at twice that, so that others go on beside a job that has been stopped.
const SMALL: usize = 4 << 10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Growth {
    since_weighed: usize,
    /// The last job that was refused, in which beat, and why. It is weighed whenever it asks in another.
    refused: Option<(JobNo, u64, Fault)>,
}

pub(crate) fn bytes_of(texts: &[Text]) -> usize {
    texts.iter().map(|text| size_of::<Text>() + text.len()).sum()
}

impl Machine {
    /// Before a job takes so many more bytes.
    #[inline]
    pub(crate) fn allow_growth(&mut self, job: JobNo, bytes: usize) -> Result<(), Fault> {
        if bytes < LEAST_NOTED { Ok(()) } else { self.note_growth(job, bytes) }
    }

    fn note_growth(&mut self, job: JobNo, bytes: usize) -> Result<(), Fault> {
        let Growth { since_weighed, refused } = &mut self.scratch.growth;
        *since_weighed += bytes;
        match refused.as_ref().filter(|(other, ..)| *other == job) {
            Some((_, beat, fault)) if *beat == self.beats => return Err(fault.clone()),
            None if *since_weighed < STRIDE => return Ok(()),
            _ => {}
        }
        let jobs = self.jobs_after(JobNo(0)).map(|job| &self.jobs[job]);
        let in_jobs: usize = jobs.map(|job| size_of_val(&job.words[..]) + bytes_of(&job.texts)).sum();
        let in_all = in_jobs + self.columns.iter().map(Column::text_bytes).sum::<usize>() + bytes;
        let own: usize = self.jobs.get(job).iter().flat_map(|job| &job.texts).map(|text| text.len()).sum();
        let why = if own > JOB_TEXT {
            format!("the texts of this job come to over {} MiB", JOB_TEXT >> 20)
        } else if in_all > IN_ALL << usize::from(bytes < SMALL) {
            format!("the plant's variables and texts come to over {} MiB", IN_ALL >> 20)
        } else {
            self.scratch.growth.since_weighed = 0;
            self.scratch.growth.refused.take_if(|(other, ..)| *other == job);
            return Ok(());
        };
        let fault = Fault::new(ErrorCode::Limit, why);
        self.scratch.growth.refused = Some((job, self.beats, fault.clone()));
        Err(fault)
    }
}
