//! Storage that has several names, as COMMON and EQUIVALENCE make it.

use serde::{Deserialize, Serialize};

use crate::{Dimension, Layout, Shape, Type};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Association {
    /// The first subscript varies fastest, and not the last.
    pub first_fastest: bool,
    /// The byte of its COMMON block at which it begins.
    pub place: Option<u32>,
    /// How its variables lie over each other, unless they are all alike. Its values mean nothing with any other.
    pub overlay: String,
    /// Its variables, if it has more than one name or is not just the variable that it is named for.
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    /// Its first item, from 0.
    pub start: u32,
    /// A NUM may lie in INTs.
    pub shape: Shape,
    pub dimensions: Vec<Dimension>,
}

impl Member {
    pub fn layout(&self) -> Layout {
        let association = Association { first_fastest: true, ..Association::default() };
        Layout { association, ..Layout::of(self.dimensions.clone()) }
    }

    pub(crate) fn lies_in(&self, whole: Shape) -> bool {
        let types_agree = self.shape.ty == whole.ty || (self.shape.ty, whole.ty) == (Type::Num, Type::Int);
        let end = self.start.checked_add(self.shape.items());
        types_agree
            && self.shape.items() > 0
            && end.is_some_and(|end| end <= whole.items())
            && self.layout().fits(self.shape)
    }
}

impl Association {
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }
}

/// Of some named storage, the piece whose values a new piece would have, were they not overlaid in different ways.
pub fn overlaid_otherwise<'a>(
    old: impl Iterator<Item = (&'a str, &'a Layout)> + Clone,
    name: &str,
    new: &Layout,
) -> Option<&'a str> {
    let new = &new.association;
    let shares_a_name = |(own, it): &(&str, &Layout)| {
        let is_in_new = |other: &str| other == name || new.member(other).is_some();
        is_in_new(own) || it.association.members.iter().any(|member| is_in_new(&member.name))
    };
    match old.clone().find(|(own, _)| *own == name) {
        Some((own, it)) => (it.association.overlay != new.overlay).then_some(own),
        None => {
            let mut overlaid = old.filter(|(_, it)| !it.association.overlay.is_empty() || !new.overlay.is_empty());
            overlaid.find(shares_a_name).map(|(own, _)| own)
        }
    }
}
