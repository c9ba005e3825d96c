//! Where the variables of one unit lie beside each other, by COMMON and by EQUIVALENCE.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Class, Scope};
use crate::fortran::ast::{Designator, Name, Ty};
use crate::report::{Outcome, Report};

/// Variables whose places are fixed among themselves.
pub(super) struct Group<'a> {
    /// If it is a COMMON block: its name, if it has one.
    pub common: Option<Option<&'a Name>>,
    /// Each with the byte that it begins at. Those that COMMON names come first.
    pub members: Vec<(Name, i64)>,
}

#[derive(Default)]
struct Groups<'a> {
    all: Vec<Group<'a>>,
    places: BTreeMap<Rc<str>, (usize, i64)>,
}

impl Groups<'_> {
    fn add(&mut self, group: usize, name: Name, start: i64) {
        self.places.insert(Rc::clone(&name.text), (group, start));
        self.all[group].members.push((name, start));
    }

    /// The group and the byte there, of a byte of a variable.
    fn place(&mut self, name: &Name, byte: u32) -> (usize, i64) {
        if !self.places.contains_key(&name.text) {
            self.all.push(Group { common: None, members: Vec::new() });
            self.add(self.all.len() - 1, name.clone(), 0);
        }
        let (group, start) = self.places[&name.text];
        (group, start + i64::from(byte))
    }

    fn join(&mut self, first: (&Name, u32), second: (&Name, u32), report: &mut Report) -> Outcome<()> {
        let (a, b) = (self.place(first.0, first.1), self.place(second.0, second.1));
        // The COMMON blocks are the first groups, so one of them is never moved.
        let ((kept, here), (moved, there)) = (a.min(b), a.max(b));
        let why = match kept == moved {
            true if here == there => return Ok(()),
            true => "this gives it a second place",
            false if self.all[moved].common.is_some() => "this would join two COMMON blocks",
            false => {
                let members = std::mem::take(&mut self.all[moved].members);
                let is_before = members.iter().any(|(_, start)| start + here - there < 0);
                if !is_before || self.all[kept].common.is_none() {
                    members.into_iter().for_each(|(name, start)| self.add(kept, name, start + here - there));
                    return Ok(());
                }
                self.all[moved].members = members;
                "this would begin before the start of its COMMON block"
            }
        };
        Err(report.error(second.0.origin, format!("{} cannot share storage with {}: {why}", second.0, first.0)))
    }
}

impl<'a> Scope<'a> {
    /// The first byte of an element or a substring with constant subscripts, and its length. For an array, its first.
    pub(super) fn bytes_of(
        &mut self,
        it: &Designator,
        counters: &[(&str, i32)],
        report: &mut Report,
    ) -> Outcome<(u32, u32)> {
        let (name, typed) = (&it.name, self.typed(&it.name, report)?);
        let symbol = self.symbol(name);
        if symbol.is_dummy || !matches!(symbol.class, Class::Variable | Class::Common) {
            return Err(report.error(name.origin, format!("{name} is not a variable of this unit's own, or in COMMON")));
        }
        let (dimensions, mut element) = (&self.symbols[&name.text].dimensions, 0);
        if let Some(subscripts) = &it.arguments {
            if subscripts.len() != dimensions.len() || dimensions.is_empty() {
                let (wanted, given) = (dimensions.len(), subscripts.len());
                return Err(report
                    .error(name.origin, format!("{name} has {wanted} dimensions, and is given {given} subscripts")));
            }
            for (subscript, dimension) in subscripts.iter().zip(dimensions).rev() {
                let value = i64::from(self.counted(subscript, counters, report)?);
                if !(dimension.low.into()..=dimension.high()).contains(&value) {
                    return Err(report.error(subscript.origin, format!("the subscript {value} is outside {dimension}")));
                }
                element = element * dimension.len + (value - i64::from(dimension.low)) as u32;
            }
        }
        let (start, size) = (element * typed.bytes(), typed.bytes() as i32);
        let Some([first, last]) = it.range.as_deref() else { return Ok((start, size as u32)) };
        let first = first.as_ref().map_or(Ok(1), |it| self.counted(it, counters, report))?;
        let last = last.as_ref().map_or(Ok(size), |it| self.counted(it, counters, report))?;
        if typed.ty != Ty::Character || first < 1 || first > last || last > size {
            return Err(report.error(name.origin, format!("{name} has no characters {first} to {last}")));
        }
        Ok((start + first as u32 - 1, (last - first + 1) as u32))
    }

    pub(super) fn size_of(&mut self, name: &Name) -> u32 {
        self.known_type(&name.text).map_or(4, |typed| typed.bytes()) * self.symbol(name).elements()
    }

    pub(super) fn groups(&mut self, report: &mut Report) -> Vec<Group<'a>> {
        let mut groups = Groups::default();
        for (at, (block, members)) in self.commons.clone().into_iter().enumerate() {
            groups.all.push(Group { common: Some(block), members: Vec::new() });
            members.into_iter().fold(0, |start, name| {
                groups.add(at, name.clone(), start);
                start + i64::from(self.size_of(name))
            });
        }
        for list in self.equivalences.clone() {
            if list.len() < 2 {
                report.error(list[0].name.origin, "an EQUIVALENCE names at least two things");
            }
            let places: Vec<(&Name, u32)> =
                list.iter().filter_map(|it| Some((&it.name, self.bytes_of(it, &[], report).ok()?.0))).collect();
            places.iter().skip(1).for_each(|&other| _ = groups.join(places[0], other, report));
        }
        let is_number = |name: &Name| self.known_type(&name.text).is_some_and(|typed| typed.ty != Ty::Character);
        let results = self.symbols.values().filter(|it| matches!(it.class, Class::Result) && is_number(&it.name));
        let results: Vec<&Name> = results.map(|it| &it.name).collect();
        results.iter().skip(1).for_each(|other| _ = groups.join((results[0], 0), (other, 0), report));
        groups.all.retain(|group| !group.members.is_empty());
        groups.all
    }
}
