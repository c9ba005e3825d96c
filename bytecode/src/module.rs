//! A module: the code and the data that one source gives, with that source.
//!
//! These types, in this order, are format 1 of the `.tmod` file.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Const, Kind, Layout, Op, Pc, Place, Shape, Signature, SourceFile, Span, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Module {
    pub titles: Vec<String>,
    pub plists: BTreeMap<String, Plist>,
    pub sequences: Vec<Arc<Sequence>>,
    /// The source first, then what it includes.
    pub files: Vec<Arc<SourceFile>>,
    /// Where the source first names each thing that the loader may have to complain of.
    pub mentions: BTreeMap<Mention, Span>,
    /// With one, its sequences are the routines of that net, and no job runs them.
    pub net: Option<Arc<crate::net::Net>>,
    /// The tasks that start with the plant, unless the plant file names any of this module.
    pub starts: Vec<String>,
    /// The source does not say that they start, so they need not if another module can activate them.
    pub is_start_implied: bool,
    pub ports: crate::ports::Ports,
}

/// At the start of the names of a module's PLISTs and sequences, this stands for the name that it is loaded under. So the
/// PLIST of this name is the module's own data block.
pub const OWN: &str = "$";

/// What [`OWN`] becomes.
pub fn block_name(module: &str) -> String {
    let kept = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c.to_ascii_uppercase() } else { '_' };
    module.chars().map(kept).collect()
}

impl Module {
    /// As it is loaded under a name, unless that makes no difference.
    pub(crate) fn named(&self, module: &str) -> Option<Module> {
        let mut names = self.plists.keys().chain(self.sequences.iter().map(|sequence| &sequence.name));
        names.find(|name| name.starts_with(OWN))?;
        let (mut block, mut named) = (block_name(module), self.clone());
        // A program with no name gives way to a subprogram that has its file's.
        let is_taken =
            |it: &Arc<Sequence>| it.name == block || it.code.callees.iter().any(|callee| callee.name == block);
        if self.sequences.iter().any(|it| it.name == OWN) && self.sequences.iter().any(is_taken) {
            block.push_str("_MAIN");
        }
        let rename = |name: &mut String| {
            name.strip_prefix(OWN).map(|rest| block.clone() + rest).into_iter().for_each(|new| *name = new)
        };
        // A block that has the module's name is the same as its own.
        for (mut name, plist) in std::mem::take(&mut named.plists) {
            rename(&mut name);
            let merged = named.plists.entry(name).or_default();
            merged.instances.extend(plist.instances);
            merged.fields.extend(plist.fields);
        }
        let tasks = named.ports.ends.iter_mut().map(|end| &mut end.at.task);
        tasks.chain(&mut named.starts).for_each(rename);
        for Sequence { name, code, .. } in named.sequences.iter_mut().map(Arc::make_mut) {
            let plists = code.fields.iter_mut().map(|it| &mut it.plist).chain(&mut code.plists);
            let plists = plists.chain(code.instances.iter_mut().map(|it| &mut it.plist));
            plists.chain(code.callees.iter_mut().map(|it| &mut it.name)).chain([name]).for_each(rename);
            for variable in &mut code.variables {
                if let Kind::Instance(plist) = &mut variable.kind {
                    rename(plist);
                }
            }
        }
        let mentions = named.mentions.into_iter().map(|(mut mention, span)| {
            if let Mention::Call(name) | Mention::Definition(name) | Mention::Field { plist: name, .. } = &mut mention {
                rename(name);
            }
            (mention, span)
        });
        Some(Module { mentions: mentions.collect(), ..named })
    }

    /// What it has too much of for a controller's memory, though each of its parts may be small enough.
    pub fn excess(&self) -> Option<String> {
        let shapes = self.sequences.iter().flat_map(|it| &it.code.variables).filter_map(|it| it.kind.shape());
        let fields = self.plists.values().flat_map(|plist| &plist.fields);
        let texts = fields.flat_map(|field| field.initial.values().flatten()).map(|run| match &run.value {
            Const::Text(text) => text.len().saturating_mul(run.count as usize),
            _ => 0,
        });
        let items = |plist: &Plist| {
            let each: u64 = plist.fields.iter().map(|field| u64::from(field.shape.items())).sum();
            each.saturating_mul(plist.instances.len() as u64)
        };
        if self.plists.values().map(items).fold(0, u64::saturating_add) > limits::DATA_ITEMS {
            return Some(format!("the data of this module holds more than {} items", limits::DATA_ITEMS));
        } else if shapes.map(|shape| u64::from(shape.items())).sum::<u64>() > limits::MODULE_ITEMS {
            return Some(format!("the variables of this module hold more than {} items", limits::MODULE_ITEMS));
        }
        (texts.fold(0, usize::saturating_add) > limits::CONSTANT_BYTES).then(limits::too_many_constants)
    }

    pub fn place(&self, mention: &Mention) -> Option<Place> {
        self.mentions.get(mention)?.place(&self.files)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Mention {
    Tag(String),
    Procedure(String),
    Call(String),
    Definition(String),
    Field { plist: String, field: String },
}

/// What one module says of a PLIST. Other modules may add fields and instances.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plist {
    /// Each instance, with its PLISTNUM number if it has one.
    pub instances: BTreeMap<u32, Option<u32>>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub shape: Shape,
    /// By instance. The module has no opinion on the items that these leave out.
    pub initial: BTreeMap<u32, Vec<Run>>,
    pub layout: Layout,
}

impl Field {
    pub fn new(name: String, shape: Shape) -> Field {
        Field { name, shape, initial: BTreeMap::new(), layout: Layout::default() }
    }
}

/// `count` items in a row with one value, from item `start`, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    pub start: u32,
    pub count: u32,
    pub value: Const,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sequence {
    pub name: String,
    /// Its SEQNUM number.
    pub number: Option<u32>,
    pub code: Code,
    pub lines: Lines,
}

impl Sequence {
    pub fn signature(&self) -> Signature {
        let parameters = self.code.variables.iter().take(self.code.parameters as usize);
        Signature { name: self.name.clone(), parameters: parameters.map(|variable| variable.kind.clone()).collect() }
    }

    /// Whether it is the same as `other`, comments, layout and numbering aside.
    pub fn same_code(&self, other: &Sequence) -> bool {
        self.name == other.name && self.code == other.code
    }
}

/// All that a sequence does. It refers to nothing else in its module, so two are equal exactly when
/// their sources differ in nothing but comments and layout.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    /// How many of the variables, from the first, the caller gives.
    pub parameters: u32,
    pub variables: Vec<Variable>,
    #[serde(with = "crate::codec")]
    pub ops: Vec<Op>,
    pub labels: Vec<Label>,
    pub texts: Vec<String>,
    /// By [`tag_key`](crate::tag_key).
    pub tags: Vec<String>,
    pub plists: Vec<String>,
    pub fields: Vec<FieldUse>,
    pub instances: Vec<InstanceUse>,
    pub callees: Vec<Signature>,
    pub traits: Traits,
}

/// How a sequence differs from one of CASL, which has none of these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traits {
    /// A job that is started on it is a task, with this urgency. The lowest runs first.
    pub urgency: Option<u32>,
    /// Each of its lines is a label, named by its number. One that has code needs no `Label` instruction.
    pub numbered: bool,
    /// After a mild exception that nothing catches, such as an overflow, it reports that and goes on.
    pub carries_on: bool,
    /// It is a part of its caller, which catches its exceptions as its own.
    pub inner: bool,
    /// A copy of the call catches a fault, on top of the call that faulted, so that this one can go on afterwards.
    pub resumes: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// The translator's own working variables have none.
    pub name: Option<String>,
    pub kind: Kind,
    /// The first items. The rest start as zero, empty text or no tag.
    pub initial: Vec<Const>,
    pub layout: Layout,
    /// Its items, but for those that are 0, are the numbers of labels that the call may go to.
    pub holds_labels: bool,
}

impl Variable {
    pub fn new(name: Option<String>, kind: Kind) -> Variable {
        Variable { name, kind, initial: Vec::new(), layout: Layout::default(), holds_labels: false }
    }

    /// The name that people know it by. One with a `#` only serves to carry the variable over to a new version.
    pub fn shown_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| !name.contains('#'))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    /// Its `Label` instruction, or in a numbered sequence the first of its line.
    pub pc: u32,
    /// Whether the named variables are all that a call has to take along from here to another version.
    pub switch_point: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldUse {
    pub plist: String,
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct InstanceUse {
    pub plist: String,
    pub instance: u32,
}

/// Where a sequence's code came from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lines {
    /// The first instruction of each statement, in order. A statement can be run again from there.
    pub statements: Vec<(u32, Line)>,
    /// One for each label.
    pub labels: Vec<Line>,
}

/// A line of one of the module's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    pub file: u32,
    pub line: u32,
}

impl Lines {
    /// The statement that starts at `pc`.
    pub fn starting_at(&self, pc: Pc) -> Option<Line> {
        let index = self.statements.binary_search_by_key(&pc.0, |(start, _)| *start).ok()?;
        Some(self.statements[index].1)
    }

    /// The statement that `pc` is part of, and its start. Before the first statement, that one.
    pub fn containing(&self, pc: Pc) -> (Pc, Line) {
        let index = self.statements.partition_point(|(start, _)| *start <= pc.0).saturating_sub(1);
        self.statements.get(index).map_or((pc, Line::default()), |&(start, line)| (Pc(start), line))
    }
}
