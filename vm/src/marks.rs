//! Which things have been written since the last checkpoint, so that the next copies those alone.

use std::ops::{Deref, Index, IndexMut};

#[derive(Clone, Default)]
pub(crate) struct Marks(Vec<u64>);

/// They are no part of the machine's state.
impl std::fmt::Debug for Marks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

impl Marks {
    pub fn make_room_for(&mut self, at: usize) {
        self.0.resize(self.0.len().max(at / 64 + 1), 0);
    }

    #[inline(always)]
    pub fn mark(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    /// Gives each mark in order, and leaves none.
    pub fn take(&mut self, mut each: impl FnMut(usize)) {
        self.take_with(&[], |at, _| each(at));
    }

    /// Likewise, and also each bit of `others`. Each comes with whether it was marked.
    #[inline(always)]
    pub fn take_with(&mut self, others: &[u64], mut each: impl FnMut(usize, bool)) {
        for (word, marked) in self.0.iter_mut().map(std::mem::take).enumerate() {
            let mut bits = marked | others.get(word).copied().unwrap_or(0);
            while bits != 0 {
                let bit = bits.trailing_zeros();
                each(word * 64 + bit as usize, marked >> bit & 1 == 1);
                bits &= bits - 1;
            }
        }
    }
}

/// A list in which nothing can be written without being marked.
#[derive(Clone, Debug)]
pub(crate) struct Marked<T> {
    items: Vec<T>,
    marks: Marks,
}

impl<T> Default for Marked<T> {
    fn default() -> Marked<T> {
        Marked { items: Vec::new(), marks: Marks::default() }
    }
}

impl<T> Marked<T> {
    pub fn push(&mut self, item: T) {
        self.marks.make_room_for(self.items.len());
        self.marks.mark(self.items.len());
        self.items.push(item);
    }

    pub fn get_mut(&mut self, at: usize) -> Option<&mut T> {
        (at < self.items.len()).then(|| &mut self[at])
    }

    pub fn take_marked(&mut self, mut each: impl FnMut(usize, &T)) {
        self.marks.take(|at| each(at, &self.items[at]));
    }
}

impl<T> Deref for Marked<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<usize> for Marked<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, at: usize) -> &T {
        &self.items[at]
    }
}

impl<T> IndexMut<usize> for Marked<T> {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut T {
        self.marks.mark(at);
        &mut self.items[at]
    }
}
