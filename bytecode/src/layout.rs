//! How the items of an array are numbered in its source, which is how people name them and loads match them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Association, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dimension {
    pub low: i32,
    pub len: u32,
}

impl Dimension {
    pub fn high(self) -> i64 {
        i64::from(self.low) + i64::from(self.len) - 1
    }

    fn place(self, subscript: i64) -> Option<u32> {
        u32::try_from(subscript.checked_sub(self.low.into())?).ok().filter(|&place| place < self.len)
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.low, self.high())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    /// The last varies fastest, unless the association says otherwise. With none, an array has one, from 1.
    pub dimensions: Vec<Dimension>,
    /// What else gives the items their meaning, such as the structure that they hold.
    pub meaning: String,
    pub association: Association,
    /// The least and the most that may be given to an item from outside: its whole part, or a text's characters.
    pub range: Option<[i64; 2]>,
}

impl Layout {
    pub fn of(dimensions: Vec<Dimension>) -> Layout {
        Layout { dimensions, ..Layout::default() }
    }

    pub fn fits(&self, shape: Shape) -> bool {
        let items = self.dimensions.iter().try_fold(1, |items: u32, dimension| items.checked_mul(dimension.len));
        (self.dimensions.is_empty() || (shape.len.is_some() && items == shape.len))
            && self.association.members.iter().all(|member| member.lies_in(shape))
    }

    /// From the order in which subscripts are written to that in which the slowest comes first, and back.
    fn ordered<T>(
        &self,
        each: impl DoubleEndedIterator<Item = T> + Clone,
    ) -> impl DoubleEndedIterator<Item = T> + Clone {
        let turned = self.association.first_fastest;
        each.clone().filter(move |_| !turned).chain(each.rev().filter(move |_| turned))
    }

    /// The slowest first.
    fn all(&self, shape: Shape) -> impl DoubleEndedIterator<Item = Dimension> + Clone {
        let plain = shape.len.filter(|_| self.dimensions.is_empty()).map(|len| Dimension { low: 1, len });
        self.ordered(self.dimensions.iter().copied()).chain(plain)
    }

    /// The place, from 0, of the item with these subscripts.
    pub fn item(&self, shape: Shape, subscripts: &[i64]) -> Option<u32> {
        let mut each = self.all(shape).zip(self.ordered(subscripts.iter()));
        let place = each.try_fold(0, |place, (it, &subscript)| Some(place * it.len + it.place(subscript)?));
        place.filter(|_| self.all(shape).count() == subscripts.len())
    }

    /// The fastest first.
    fn subscripts(&self, shape: Shape, place: u32) -> impl Iterator<Item = i64> {
        self.all(shape).rev().scan(place, |left, Dimension { low, len }| {
            Some(i64::from(low) + i64::from(std::mem::replace(left, *left / len) % len))
        })
    }

    /// As `NAME(2,3)`.
    pub fn item_name(&self, name: &str, shape: Shape, place: u32) -> String {
        let mut subscripts: Vec<String> = self.subscripts(shape, place).map(|it| it.to_string()).collect();
        if !self.association.first_fastest {
            subscripts.reverse();
        }
        if subscripts.is_empty() { name.to_owned() } else { format!("{name}({})", subscripts.join(",")) }
    }

    /// As `0 to 10, 1 to 3`.
    pub fn bounds(&self, shape: Shape) -> String {
        self.ordered(self.all(shape)).map(|dimension| dimension.to_string()).collect::<Vec<String>>().join(", ")
    }

    /// The place of the item that has the same subscripts in another array. A single value is a first item.
    pub fn place_in(&self, shape: Shape, place: u32, other: &Layout, other_shape: Shape) -> Option<u32> {
        if self.dimensions.is_empty() && other.dimensions.is_empty() {
            return (place < other_shape.items()).then_some(place);
        }
        let mut each = other.all(other_shape).rev().zip(self.subscripts(shape, place));
        let found = each.try_fold((0, 1), |(at, stride), (it, subscript)| {
            Some((at + stride * it.place(subscript)?, stride * it.len))
        });
        found.map(|(at, _)| at).filter(|_| self.all(shape).count() == other.all(other_shape).count())
    }

    /// Whether every item that both have is at the same place, and means the same.
    pub fn lines_up_with(&self, other: &Layout) -> bool {
        let parts = |it: &'_ Layout| {
            let mut each = it.ordered(it.dimensions.iter().copied());
            (each.next().map_or(1, |it| it.low), each.collect::<Vec<Dimension>>())
        };
        self.meaning == other.meaning
            && self.association.overlay == other.association.overlay
            && parts(self) == parts(other)
    }
}
