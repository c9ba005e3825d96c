//! A sequence in the form that runs: its operands bound to this plant, and its frame laid out.
//!
//! A frame is a run of words and a run of texts. Variable `n` has word `n`, so a register needs no
//! binding. Arrays follow the variables; a text, or an array of them, is among the texts.

use std::collections::BTreeMap;
use std::sync::Arc;

use tactus_bytecode::{Kind, LabelRef, Op, OperandKind, Pc, Shape, Type, Verified};

use crate::plant::TagNames;
use crate::run::threaded::Runnable;
use crate::{ColumnId, EntryId, Row, TableId, TagId, Text, Value};

/// Where the things that a sequence names are, in the order of its own tables.
#[derive(Clone, Debug, Default)]
pub struct Links {
    pub tags: Vec<TagId>,
    pub plists: Vec<TableId>,
    pub fields: Vec<ColumnId>,
    pub instances: Vec<Row>,
    pub callees: Vec<EntryId>,
}

/// Where one variable is in its frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// A reference to an instance is an INT here: its row. One to items is a LONG.
    pub ty: Type,
    /// The type of the items that it refers to, if it does.
    pub refers: Option<Type>,
    pub offset: u32,
    pub len: u32,
}

/// A frame is a whole number of these many words, and at least one, so that a call can copy it in a few moves.
pub(crate) const FRAME_CHUNK: usize = 4;

pub struct Bound {
    /// It is there once all the rest is.
    pub(crate) runnable: Option<Runnable>,
    pub(crate) ops: Box<[Op]>,
    /// What a frame starts as.
    pub(crate) words: Box<[u64]>,
    pub(crate) texts: Box<[Text]>,
    /// Whether the frame has no text, and every parameter is a single word.
    pub(crate) plain: bool,
    pub(crate) slots: Box<[Slot]>,
    pub(crate) constants: Box<[Text]>,
    pub(crate) fields: Box<[Shape]>,
    pub(crate) name: Text,
    labels: BTreeMap<String, (LabelRef, Pc)>,
    /// If the sequence is numbered: its labels, in the order of their instructions.
    lines: Box<[(Pc, LabelRef)]>,
    /// If it has a `JumpTo`: the labels that are numbers, in order.
    pub(crate) numbers: Arc<[(i32, Pc)]>,
    pub(crate) catch: Option<Pc>,
    pub links: Links,
}

/// The rest follows from these and from its sequence.
impl std::fmt::Debug for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.links.fmt(f)
    }
}

impl Bound {
    /// Binds one of a module's sequences. `links` has an entry for each in that sequence's tables.
    pub fn new(module: &Verified, sequence: usize, links: Links, tags: &TagNames) -> Bound {
        let code = &module.sequences[sequence].code;
        let (mut words, mut texts) = (vec![0; code.variables.len()], Vec::new());
        let mut slots: Vec<Slot> = Vec::new();
        for (index, variable) in code.variables.iter().enumerate() {
            let refers = if let Kind::Reference(ty) = variable.kind { Some(ty) } else { None };
            let shape = variable.kind.shape().unwrap_or(Shape::scalar(refers.map_or(Type::Int, |_| Type::Long)));
            let (ty, len) = (shape.ty, shape.items());
            let initial = variable.initial.iter().map(|value| Value::from_const(value, ty, tags));
            let offset = match shape {
                Shape { ty: Type::Text, .. } => texts.len(),
                Shape { len: Some(_), .. } => words.len(),
                Shape { len: None, .. } => index,
            };
            if ty == Type::Text {
                texts.extend(initial.map(Value::into_text));
                texts.resize(offset + len as usize, Text::default());
            } else {
                words.resize(words.len().max(offset + len as usize), 0);
                words[offset..].iter_mut().zip(initial).for_each(|(word, value)| *word = value.word(ty));
            }
            slots.push(Slot { ty, refers, offset: offset as u32, len });
        }
        let bind = |kind: OperandKind, index: u32| match kind {
            OperandKind::Array => slots[index as usize].offset,
            OperandKind::Field => links.fields[index as usize].0,
            OperandKind::Fixed => links.instances[index as usize].0,
            OperandKind::Plist => links.plists[index as usize].0,
            OperandKind::Callee => links.callees[index as usize].0,
            _ => index,
        };
        let parameters = &code.variables[..code.parameters as usize];
        let takes_array = parameters.iter().any(|each| matches!(each.kind, Kind::Value(Shape { len: Some(_), .. })));
        words.resize(words.len().max(1).next_multiple_of(FRAME_CHUNK), 0);
        let labels = || (0..).map(LabelRef).zip(&code.labels);
        let mut lines: Vec<(Pc, LabelRef)> =
            labels().filter(|_| code.traits.numbered).map(|(at, it)| (Pc(it.pc), at)).collect();
        let jumps = code.ops.iter().any(|op| matches!(op, Op::JumpTo { .. }));
        let numbers = code.labels.iter().filter(|_| jumps).filter_map(|it| Some((it.name.parse().ok()?, Pc(it.pc))));
        let mut numbers: Vec<(i32, Pc)> = numbers.collect();
        lines.sort_unstable();
        numbers.sort_unstable();
        let unthreaded = Bound {
            name: module.sequences[sequence].name.as_str().into(),
            lines: lines.into(),
            numbers: numbers.into(),
            catch: code.ops.iter().position(|op| matches!(op, Op::Catch { .. })).map(|pc| Pc(pc as u32)),
            runnable: None,
            ops: code.ops.iter().map(|op| op.map_indexes(bind).expect("what is bound is a u32")).collect(),
            plain: texts.is_empty() && !takes_array,
            words: words.into(),
            texts: texts.into(),
            slots: slots.into(),
            constants: code.texts.iter().map(|text| text.as_str().into()).collect(),
            fields: code.fields.iter().map(|field| field.shape).collect(),
            labels: labels().map(|(at, label)| (label.name.clone(), (at, Pc(label.pc)))).collect(),
            links,
        };
        Bound { runnable: Some(Runnable::new(&unthreaded)), ..unthreaded }
    }

    /// The label with this name, which is in upper case, and where it is.
    pub fn label(&self, name: &str) -> Option<(LabelRef, Pc)> {
        self.labels.get(name).copied()
    }

    /// In a numbered sequence, the label of the line that an instruction belongs to.
    pub(crate) fn label_over(&self, pc: Pc) -> Option<LabelRef> {
        self.lines[..self.lines.partition_point(|(start, _)| *start <= pc)].last().map(|(_, label)| *label)
    }

    /// The label that is passed on the way to an instruction, if it has no instruction of its own.
    pub fn bare_label(&self, pc: Pc) -> Option<LabelRef> {
        let at = self.lines.binary_search_by_key(&pc, |(start, _)| *start).ok()?;
        Some(self.lines[at].1).filter(|_| !matches!(self.ops[pc.index()], Op::Label { .. }))
    }
}

/// Where the label with a number is, among [`Bound::numbers`].
#[inline(always)]
pub(crate) fn numbered_label(numbers: &[(i32, Pc)], number: i32) -> Option<Pc> {
    numbers.binary_search_by_key(&number, |(number, _)| *number).ok().map(|at| numbers[at].1)
}
