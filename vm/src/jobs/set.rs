//! A set of job numbers that is walked in order at the cost of its members, not of its range.

use crate::JobNo;

#[derive(Clone, Debug, Default)]
pub(crate) struct JobSet {
    /// A bit for each job.
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    summary: Vec<u64>,
    len: usize,
    /// No word before this one has a clear bit, job 0 aside.
    full_before: usize,
}

/// The first set bit at or after `from` in its own word.
#[inline(always)]
fn in_word(words: &[u64], from: usize) -> Option<usize> {
    let rest = words.get(from / 64)? >> (from % 64);
    (rest != 0).then(|| from + rest.trailing_zeros() as usize)
}

impl JobSet {
    pub fn len(&self) -> usize {
        self.len
    }

    /// One for each job.
    pub fn bits(&self) -> &[u64] {
        &self.words
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn contains(&self, job: JobNo) -> bool {
        self.words.get(job.index() / 64).is_some_and(|word| word >> (job.0 % 64) & 1 == 1)
    }

    pub fn insert(&mut self, job: JobNo) {
        let word = job.index() / 64;
        if self.words.len() <= word {
            self.words.resize(word + 1, 0);
            self.summary.resize(word / 64 + 1, 0);
        }
        self.len += usize::from(!self.contains(job));
        self.words[word] |= 1 << (job.0 % 64);
        self.summary[word / 64] |= 1 << (word % 64);
    }

    pub fn remove(&mut self, job: JobNo) {
        if self.contains(job) {
            let word = job.index() / 64;
            self.len -= 1;
            self.full_before = self.full_before.min(word);
            self.words[word] &= !(1 << (job.0 % 64));
            if self.words[word] == 0 {
                self.summary[word / 64] &= !(1 << (word % 64));
            }
        }
    }

    /// The lowest member above `job`. Job 0 is never a member, so a walk starts there.
    #[inline(always)]
    pub fn after(&self, job: JobNo) -> Option<JobNo> {
        let from = job.index() + 1;
        in_word(&self.words, from).or_else(|| self.in_later_word(from / 64 + 1)).map(|found| JobNo(found as u32))
    }

    fn in_later_word(&self, first: usize) -> Option<usize> {
        let later = || (first / 64 + 1..self.summary.len()).find_map(|at| in_word(&self.summary, at * 64));
        in_word(&self.words, in_word(&self.summary, first).or_else(later)? * 64)
    }

    pub fn iter_after(&self, job: JobNo) -> impl Iterator<Item = JobNo> {
        std::iter::successors(self.after(job), |&job| self.after(job))
    }

    pub fn iter(&self) -> impl Iterator<Item = JobNo> {
        self.iter_after(JobNo(0))
    }

    /// The lowest number from `first` on that is not a member, if there is one.
    pub fn lowest_absent_from(&self, first: JobNo) -> Option<JobNo> {
        let mut at = first.index().max(1);
        while let Some(members @ 1..) = self.words.get(at / 64).map(|word| (word >> (at % 64)).trailing_ones()) {
            at += members as usize;
        }
        JobNo::new(at as i64)
    }

    /// The lowest number that is not a member, if there is one.
    pub fn lowest_absent(&mut self) -> Option<JobNo> {
        loop {
            let word = self.words.get(self.full_before).copied().unwrap_or(0) | u64::from(self.full_before == 0);
            if word != u64::MAX {
                return JobNo::new(self.full_before as i64 * 64 + i64::from(word.trailing_ones()));
            }
            self.full_before += 1;
        }
    }
}
