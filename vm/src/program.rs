//! The code partition, with the names of all that is loaded.
//!
//! A [`Program`] never changes. The loader builds the next one beside it, sharing what is the same,
//! and the heartbeat takes it by exchanging one pointer.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tactus_bytecode::{LabelRef, Layout, Line, Op, Pc, Reg, Sequence, Shape, SourceFile, Traits, Verified};

use crate::run::threaded::Runnable;
use crate::{Bound, ColumnId, Generation, Procedure, Row, TableId, VersionId};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub generation: Generation,
    /// Counts every change, also those that only free old code.
    pub serial: u64,
    pub versions: Vec<Option<Version>>,
    /// By [`EntryId`](crate::EntryId): the version that a call goes to.
    pub entries: Vec<VersionId>,
    /// The current version of each sequence.
    pub sequences: BTreeMap<String, VersionId>,
    /// The current sequences that have each SEQNUM number. Two modules may have chosen the same.
    pub numbers: BTreeMap<u32, Vec<VersionId>>,
    pub tables: Vec<Arc<Table>>,
    pub plists: BTreeMap<String, TableId>,
    pub procedures: Arc<BTreeMap<String, Procedure>>,
    pub ports: Arc<BTreeMap<i32, crate::ports::Port>>,
    pub circuit: Option<Arc<crate::net::Circuit>>,
    pub routes: Arc<crate::tasks::Routes>,
    /// Those of the circuit's cells that a job may write, so that the net looks at them in every beat.
    pub(crate) shared_cells: Vec<u32>,
    /// By version, and by entry if a thread can call it: see [`Program::finished`].
    pub(crate) runnable: Vec<Option<Runnable>>,
    pub(crate) callable: Vec<Option<Runnable>>,
}

impl Program {
    /// Makes it ready to run, once all else in it is as it will be.
    pub fn finished(mut self) -> Arc<Program> {
        let runnable = |id: VersionId| {
            let version = self.versions[id.index()].as_ref()?;
            let mut runnable = version.code.runnable.clone()?;
            (runnable.version, runnable.switches) = (id, version.switch.is_some());
            if let Some(switch) = version.switch.as_ref().filter(|_| version.traits().numbered) {
                let labels = version.sequence.code.labels.iter().zip(&switch.at);
                runnable.stop_at(labels.filter_map(|(label, at)| at.map(|_| Pc(label.pc))));
            }
            Some(runnable)
        };
        let callable = self.entries.iter().map(|&id| runnable(id).filter(|_| self.version(id).code.plain)).collect();
        (self.runnable, self.callable) =
            ((0..self.versions.len() as u32).map(VersionId).map(runnable).collect(), callable);
        let of_jobs = self.live_versions().filter(|(_, version)| self.circuit.is_some() && version.is_for_jobs());
        let named: std::collections::BTreeSet<&ColumnId> = of_jobs.flat_map(|(_, it)| &it.code.links.fields).collect();
        let cells = (0..).zip(self.circuit.iter().flat_map(|circuit| &circuit.cells));
        self.shared_cells = cells.filter(|(_, (_, cell))| named.contains(&cell.column)).map(|(at, _)| at).collect();
        Arc::new(self)
    }

    /// The loader keeps a version for as long as any call can be on it or reach it.
    #[inline(always)]
    pub fn version(&self, id: VersionId) -> &Version {
        self.versions[id.index()].as_ref().expect("a version in use is never freed")
    }

    pub fn live_versions(&self) -> impl Iterator<Item = (VersionId, &Version)> {
        (0..).map(VersionId).zip(&self.versions).filter_map(|(id, version)| Some((id, version.as_ref()?)))
    }

    pub fn table(&self, plist: &str) -> Option<&Table> {
        Some(&self.tables[self.plists.get(plist)?.index()])
    }
}

#[derive(Clone, Debug)]
pub struct Version {
    pub code: Arc<Bound>,
    /// The generation that brought this code.
    pub generation: Generation,
    pub module_name: Arc<str>,
    /// The latest module to give this code, and the sequence there: these say where its source is.
    pub module: Verified,
    pub sequence: Arc<Sequence>,
    /// Whether a load has replaced or removed it.
    pub old: bool,
    pub switch: Option<Arc<Switch>>,
}

impl Version {
    pub fn name(&self) -> &str {
        &self.sequence.name
    }

    /// Likewise, as a value.
    pub fn shared_name(&self) -> crate::Text {
        self.code.name.clone()
    }

    pub fn traits(&self) -> Traits {
        self.sequence.code.traits
    }

    /// If not, it is a routine of a net.
    pub fn is_for_jobs(&self) -> bool {
        self.module.net.is_none()
    }

    pub fn label_name(&self, label: LabelRef) -> &str {
        &self.sequence.code.labels[label.index()].name
    }

    pub fn file(&self, line: Line) -> &Arc<SourceFile> {
        &self.module.files[line.file as usize]
    }

    /// As `file:line`.
    pub fn position(&self, line: Line) -> String {
        format!("{}:{}", self.file(line).name, line.line)
    }

    /// Where a call that is at `pc` next does something, past labels and the jumps between statements.
    pub(crate) fn past_glue(&self, mut pc: Pc) -> Pc {
        for _ in 0..self.code.ops.len() {
            match self.code.ops[pc.index()] {
                _ if self.sequence.lines.starting_at(pc).is_some() => break,
                Op::Label { .. } => pc.0 += 1,
                Op::Jump { to } | Op::Loop { to } => pc = to,
                _ => break,
            }
        }
        pc
    }

    /// The statement that a call at `pc` runs next, or is in the middle of.
    pub fn next_line(&self, pc: Pc) -> Line {
        self.sequence.lines.containing(self.past_glue(pc)).1
    }
}

/// How the calls on an old version move to the newest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    pub to: VersionId,
    /// For each of the old version's labels, where a call that passes it goes on.
    pub at: Vec<Option<LabelRef>>,
    /// Each variable that carries over: the old, and the new.
    pub variables: Vec<(Reg, Reg)>,
}

/// One PLIST.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Table {
    pub name: String,
    /// The fields that current modules declare.
    pub fields: Vec<FieldEntry>,
    /// By row: every instance that there has ever been.
    pub instances: Vec<InstanceEntry>,
    pub rows: BTreeMap<u32, Row>,
}

impl Table {
    pub fn field(&self, name: &str) -> Option<&FieldEntry> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The row of an instance that a current module declares.
    pub fn declared_row(&self, instance: u32) -> Option<Row> {
        self.rows.get(&instance).copied().filter(|row| self.instances[row.index()].declared)
    }

    /// Each declared instance and its row, in order.
    pub fn declared(&self) -> impl Iterator<Item = (u32, Row)> {
        self.rows
            .iter()
            .map(|(&instance, &row)| (instance, row))
            .filter(|(_, row)| self.instances[row.index()].declared)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldEntry {
    pub name: String,
    pub shape: Shape,
    pub column: ColumnId,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InstanceEntry {
    pub instance: u32,
    /// Its PLISTNUM number.
    pub number: Option<u32>,
    /// If not, only old code can find it.
    pub declared: bool,
}
