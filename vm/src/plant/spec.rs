//! What the plant file says of a tag. All but [`TagChange`] is part of format 1 of the store.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::tag_key;

use crate::{Millis, TagId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TagKind {
    #[default]
    Digital,
    Valve,
    Analog,
    Loop,
}

impl std::fmt::Display for TagKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["digital", "valve", "analog", "loop"][*self as usize])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wiring {
    /// Memory, or a simulated valve.
    #[default]
    NoDevice,
    Input,
    Output,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TagSpec {
    /// As the plant file spells it.
    pub name: String,
    pub kind: TagKind,
    pub wiring: Wiring,
    pub unit: String,
    pub description: String,
    /// How long a valve has to confirm its command.
    pub travel: Millis,
    /// Without one it is 0 to 100, or for a loop that of its measurement.
    pub range: Option<[f32; 2]>,
    pub limits: [f32; 2],
    /// In seconds.
    pub smoothing: f32,
    pub initial: f32,
    /// Of its alarm.
    pub priority: u8,
    pub control: LoopSpec,
}

impl TagSpec {
    pub const USUAL_PRIORITY: u8 = 5;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopSpec {
    pub measurement: Option<TagId>,
    pub remote_setpoint: Option<TagId>,
    pub output: Option<TagId>,
    pub setpoint: f32,
    pub gain: f32,
    /// In seconds; 0 for none.
    pub integral: f32,
    pub derivative: f32,
    pub auto: bool,
}

/// Every tag that the plant has had, by id, and those that it has now, by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TagNames {
    pub specs: Vec<Arc<TagSpec>>,
    /// By [`tag_key`].
    pub current: BTreeMap<String, TagId>,
}

impl TagNames {
    /// In any letter case and layout.
    pub fn find(&self, name: &str) -> Option<TagId> {
        self.current.get(&tag_key(name)).copied()
    }

    pub fn name(&self, id: TagId) -> &str {
        self.specs.get(id.index()).map_or("?", |spec| &spec.name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (TagId, &Arc<TagSpec>)> {
        self.current.values().map(|&id| (id, &self.specs[id.index()]))
    }
}

#[derive(Clone, Debug)]
pub struct TagChange {
    pub names: Arc<TagNames>,
    /// The tags that are new, changed or (with no spec) removed, in order of their ids.
    pub tags: Vec<(TagId, Option<Arc<TagSpec>>)>,
    /// A tag that comes back is as it was when it was removed.
    pub restoring: bool,
}
