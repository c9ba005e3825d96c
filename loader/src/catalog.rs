//! The loader's record of what the machine has, and of where it has put things.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Code, FieldUse, Shape, Signature, Type};
use tactus_vm::plant::TagNames;
use tactus_vm::{ColumnId, EntryId, Generation, Links, Program, VersionId};

use crate::{Rule, World};

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    pub(crate) world: World,
    pub(crate) program: Arc<Program>,
    pub(crate) names: Arc<TagNames>,
    pub(crate) columns: BTreeMap<ColumnKey, Storage>,
    pub(crate) entries: BTreeMap<Signature, EntryId>,
    /// The moves that are waiting, by old version.
    pub(crate) rules: BTreeMap<VersionId, Rule>,
}

impl Catalog {
    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn names(&self) -> &Arc<TagNames> {
        &self.names
    }

    pub fn generation(&self) -> Generation {
        self.program.generation
    }

    /// Where all that a sequence names is, if it is all there. `program` gives the tables.
    pub(crate) fn links(&self, program: &Program, code: &Code) -> Option<Links> {
        let column = |used: &FieldUse| {
            let storage = self.columns.get(&ColumnKey::new(&used.plist, &used.name, used.shape.ty));
            storage.filter(|storage| storage.stride >= used.shape.items()).map(|storage| storage.id)
        };
        let rows = code.instances.iter().map(|used| program.table(&used.plist)?.rows.get(&used.instance).copied());
        Some(Links {
            tags: code.tags.iter().map(|key| self.names.current.get(key).copied()).collect::<Option<_>>()?,
            plists: code.plists.iter().map(|plist| program.plists.get(plist).copied()).collect::<Option<_>>()?,
            fields: code.fields.iter().map(column).collect::<Option<_>>()?,
            instances: rows.collect::<Option<_>>()?,
            callees: code.callees.iter().map(|callee| self.entries.get(callee).copied()).collect::<Option<_>>()?,
        })
    }
}

/// A field keeps its column when it changes between INT and NUM. With any other change of type it gets
/// another, and the first is still there for a rollback.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct ColumnKey {
    pub plist: Arc<str>,
    pub field: Arc<str>,
    family: Type,
}

impl ColumnKey {
    pub fn new(plist: &str, field: &str, ty: Type) -> ColumnKey {
        ColumnKey { plist: plist.into(), field: field.into(), family: if ty == Type::Num { Type::Int } else { ty } }
    }
}

/// A column never shrinks: old code and rollbacks may need what a load has dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Storage {
    pub id: ColumnId,
    pub ty: Type,
    pub stride: u32,
    pub rows: u32,
}

impl Storage {
    pub fn holds(&self, shape: Shape) -> bool {
        self.ty == shape.ty && self.stride >= shape.items()
    }
}

/// The numbers from 0 up that are not among `taken`, in order.
pub(crate) fn unused(taken: impl Iterator<Item = u32>) -> impl FnMut() -> u32 {
    let taken: std::collections::BTreeSet<u32> = taken.collect();
    let mut free = (0..).filter(move |id| !taken.contains(id));
    move || free.next().expect("there are more numbers than things")
}
