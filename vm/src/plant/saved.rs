//! The plant database as a checkpoint holds it. These types, with [`Tag`], are part of format 1 of the store.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Plant, Tag, TagKind, TagNames};
use crate::{Millis, TagId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SavedPlant {
    tags: Vec<Tag>,
    lists: Lists,
}

/// Their order decides that of the alarms within a beat.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Lists {
    touched: Vec<TagId>,
    travelling: Vec<TagId>,
    smoothing: Vec<TagId>,
    loops: Vec<TagId>,
    scanned: Vec<Millis>,
    tripped: bool,
    now: Millis,
}

#[derive(Debug, Default)]
pub(crate) struct PlantChanges {
    /// In order.
    tags: Vec<(usize, Tag)>,
    lists: Lists,
}

impl SavedPlant {
    pub fn update(&mut self, changes: &mut PlantChanges) {
        for (at, tag) in changes.tags.drain(..) {
            match self.tags.get_mut(at) {
                Some(saved) => *saved = tag,
                None => self.tags.push(tag),
            }
        }
        std::mem::swap(&mut self.lists, &mut changes.lists);
    }
}

impl Plant {
    pub(crate) fn take_changes(&mut self, PlantChanges { tags, lists }: &mut PlantChanges) {
        self.tags.take_marked(|at, tag| tags.push((at, tag.clone())));
        lists.touched.clone_from(&self.touched);
        lists.travelling.clone_from(&self.travelling);
        lists.smoothing.clone_from(&self.smoothing);
        lists.loops.clone_from(&self.loops);
        lists.scanned.clone_from(&self.scanned);
        (lists.tripped, lists.now) = (self.tripped, self.now);
    }

    /// No tag is watched yet.
    pub(crate) fn restore(SavedPlant { tags, lists }: SavedPlant, names: &Arc<TagNames>) -> Option<Plant> {
        let Lists { touched, travelling, smoothing, loops, scanned, tripped, now } = lists;
        let (exists, is_loop) = (
            |id: TagId| id.index() < tags.len(),
            |id: TagId| tags.get(id.index()).is_some_and(|tag| tag.control.is_some()),
        );
        let fits = tags.len() == names.specs.len()
            && touched.iter().chain(&travelling).chain(&smoothing).copied().all(exists)
            && loops.iter().copied().all(is_loop)
            && tags.iter().zip(&names.specs).all(|(tag, spec)| {
                tag.control.is_some() == (spec.kind == TagKind::Loop)
                    && tag.device.is_none_or(|device| device < scanned.len())
                    && tag.links().all(exists)
                    && tag.control.as_ref().and_then(|control| control.slave).is_none_or(is_loop)
            });
        let names = Arc::clone(names);
        let mut plant =
            Plant { names, touched, travelling, smoothing, loops, scanned, tripped, now, ..Plant::default() };
        tags.into_iter()
            .zip(&plant.names.specs)
            .for_each(|(tag, spec)| plant.tags.push(Tag { spec: Arc::clone(spec), ..tag }));
        fits.then_some(plant)
    }

    pub(crate) fn watch_as_before(&mut self, id: TagId) {
        self.tags[id.index()].watchers += 1;
    }
}
