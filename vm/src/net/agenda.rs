//! A set of small numbers that gives up its lowest at a cost that hardly depends on its range.

#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    summary: Vec<u64>,
    /// The first word of the summary that is not zero, or one before it, while there is a member.
    first: usize,
    len: usize,
}

impl Agenda {
    pub fn for_numbers_below(end: usize) -> Agenda {
        Agenda { words: vec![0; end.div_ceil(64)], summary: vec![0; end.div_ceil(64 * 64)], first: 0, len: 0 }
    }

    /// Into the memory that it has.
    pub fn copy_from(&mut self, other: &Agenda) {
        self.words.clone_from(&other.words);
        self.summary.clone_from(&other.summary);
        (self.first, self.len) = (other.first, other.len);
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub fn add(&mut self, number: u32) {
        let (word, bit) = (number as usize / 64, 1 << (number % 64));
        self.first = if self.len == 0 { word / 64 } else { self.first.min(word / 64) };
        self.len += usize::from(self.words[word] & bit == 0);
        self.words[word] |= bit;
        self.summary[word / 64] |= 1 << (word % 64);
    }

    #[inline(always)]
    pub fn take_lowest(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        while self.summary[self.first] == 0 {
            self.first += 1;
        }
        let word = self.first * 64 + self.summary[self.first].trailing_zeros() as usize;
        let bits = self.words[word];
        self.words[word] = bits & (bits - 1);
        self.summary[self.first] &= !(u64::from(self.words[word] == 0) << (word % 64));
        Some(word as u32 * 64 + bits.trailing_zeros())
    }
}
