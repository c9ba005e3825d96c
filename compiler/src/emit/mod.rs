//! Turns a routine of the IR into a sequence of bytecode.

mod branches;
mod values;

use std::collections::HashMap;
use std::hash::Hash;

use tactus_bytecode::{
    Arg, Code, FieldUse, Form, InstanceUse, Kind, Label, Line, Lines, Op, Opcode, Operand, OperandKind, Pc, Reg,
    Sequence, Shape, Signature, Type, Variable, limits,
};

use crate::Optimise;
use crate::ir::{Argument, Input, Mark, Place, Routine, Step, Temporaries, Var};
use crate::optimise::flow::{self, Emitted};
use crate::optimise::fold;

/// Fails only when the routine is too large for one sequence.
pub(crate) fn emit(routine: Routine, optimise: Optimise) -> Result<Sequence, String> {
    let Routine { name, number, traits, parameters, variables, labels, marks, body, .. } = routine;
    let mut emitter = Emitter {
        optimise: optimise == Optimise::Yes,
        variables,
        marks: vec![0; marks as usize],
        ..Emitter::default()
    };
    for mut step in body {
        if emitter.optimise {
            fold::step(&mut step);
        }
        emitter.step(&step);
    }
    let Emitter { mut code, marks, variables, texts, tags, plists, fields, instances, callees, .. } = emitter;
    let items: u64 = variables.iter().map(|each| u64::from(each.kind.shape().map_or(1, Shape::items))).sum();
    if variables.len() > usize::from(u16::MAX) || items > limits::FRAME_ITEMS {
        let most = (u16::MAX, limits::FRAME_ITEMS);
        let name = Some(name.trim_start_matches(['$', ':'])).filter(|name| name.starts_with(char::is_alphabetic));
        let name = name.unwrap_or("this code");
        return Err(format!("{name} needs more than {} variables, or more than {} items in them", most.0, most.1));
    }
    code.iter_mut().for_each(|emitted| flow::retarget(&mut emitted.op, |mark| marks[mark as usize]));
    if optimise == Optimise::Yes {
        flow::tidy(&mut code);
    }

    let mut lines = Lines { statements: Vec::new(), labels: labels.iter().map(|label| label.line).collect() };
    let mut labels: Vec<Label> =
        labels.into_iter().map(|label| Label { name: label.name, pc: 0, switch_point: label.switch_point }).collect();
    if optimise == Optimise::Yes && traits.numbered {
        flow::bare_labels(&mut code, |label, pc| labels[label.index()].pc = pc);
    }
    let mut ops = Vec::with_capacity(code.len());
    for (pc, Emitted { op, starts }) in (0..).zip(code) {
        lines.statements.extend(starts.map(|line| (pc, line)));
        if let Op::Label { label } = op {
            labels[label.index()].pc = pc;
        }
        ops.push(op);
    }
    let code = Code {
        parameters,
        variables,
        ops,
        labels,
        texts: texts.entries,
        tags: tags.entries,
        plists: plists.entries,
        fields: fields.entries,
        instances: instances.entries,
        callees: callees.entries,
        traits,
    };
    Ok(Sequence { name, number, code, lines })
}

/// One of a sequence's tables, in order of first use.
struct Table<T> {
    entries: Vec<T>,
    indexes: HashMap<T, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { entries: Vec::new(), indexes: HashMap::new() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    fn index(&mut self, entry: &T) -> u32 {
        if let Some(&index) = self.indexes.get(entry) {
            return index;
        }
        let index = self.entries.len() as u32;
        self.entries.push(entry.clone());
        self.indexes.insert(entry.clone(), index);
        index
    }
}

/// Until the end, a jump holds the number of its mark.
#[derive(Default)]
struct Emitter {
    optimise: bool,
    code: Vec<Emitted>,
    starts: Option<Line>,
    marks: Vec<u32>,
    variables: Vec<Variable>,
    temporaries: Temporaries,
    /// The variables that hold constants of 64 bits, by their types and bits.
    pool: HashMap<(Type, u64), Reg>,
    texts: Table<String>,
    tags: Table<String>,
    plists: Table<String>,
    fields: Table<FieldUse>,
    instances: Table<InstanceUse>,
    callees: Table<Signature>,
}

/// A routine with more variables than fit is refused before its code is used.
fn reg(var: Var) -> Reg {
    Reg(var.0 as u16)
}

fn target(mark: Mark) -> Pc {
    Pc(mark.0)
}

impl Emitter {
    fn push(&mut self, op: Op) {
        self.code.push(Emitted { op, starts: self.starts.take() });
    }

    fn new_mark(&mut self) -> Mark {
        self.marks.push(0);
        Mark(self.marks.len() as u32 - 1)
    }

    fn place_mark(&mut self, mark: Mark) {
        self.marks[mark.0 as usize] = self.code.len() as u32;
    }

    fn temporary(&mut self, kind: Kind) -> Reg {
        reg(self.temporaries.take(&mut self.variables, kind))
    }

    fn scalar(&mut self, ty: Type) -> Reg {
        self.temporary(Kind::Value(Shape::scalar(ty)))
    }

    /// Runs `emit`, and frees the temporaries that it takes.
    fn scoped(&mut self, emit: impl FnOnce(&mut Self)) {
        let level = self.temporaries.level();
        emit(self);
        self.temporaries.release(&self.variables, level);
    }

    fn step(&mut self, step: &Step) {
        self.scoped(|this| match step {
            Step::Statement(line) => this.starts = Some(*line),
            Step::Mark(mark) => this.place_mark(*mark),
            Step::Assign(to, value) => this.assign(to, value),
            Step::Find(to, plist, number) => this.find_instance(reg(*to), plist, number),
            Step::Branch(condition, when, to) => {
                this.branch(condition, *when, *to);
                // A test that has been worked out already is still a statement to step to.
                if this.starts.is_some() {
                    let next = this.new_mark();
                    this.push(Op::Jump { to: target(next) });
                    this.place_mark(next);
                }
            }
            Step::Do(opcode, inputs) => this.instruction(*opcode, None, inputs),
        });
        // A handler may go back to the instruction that faulted, whose operands must be as they were.
        if let Step::Do(Opcode::Catch, _) = step {
            self.temporaries = Temporaries::default();
        }
    }

    /// Emits an instruction whose operands are `result`, if there is one, and then `inputs`.
    fn instruction(&mut self, opcode: Opcode, result: Option<Reg>, inputs: &[Input]) {
        let kinds = opcode.spec().operands;
        let as_operand = |kind: OperandKind, reg: Reg| match kind.form() {
            Form::Register => Operand::Index(reg.0.into()),
            _ => Operand::Arg(Arg::Var(reg)),
        };
        let mut operands: Vec<Operand> = result.iter().map(|&result| as_operand(kinds[0], result)).collect();
        let mut store_after: Option<(&Place, Reg)> = None;
        for input in inputs {
            let kind = kinds[operands.len()];
            let operand = match input {
                Input::Value(value) if kind.form() == Form::Register => as_operand(kind, self.register(value)),
                Input::Value(value) => Operand::Arg(self.arg(value)),
                Input::List(values) => Operand::List(values.iter().map(|value| self.arg(value)).collect()),
                Input::Out(Place::Var(var, _)) => as_operand(kind, reg(*var)),
                Input::Out(to) => match (kind.form() == Form::Arg).then(|| self.place_arg(to)).flatten() {
                    Some(arg) => Operand::Arg(arg),
                    None => as_operand(kind, store_after.insert((to, self.scalar(to.shape().ty))).1),
                },
                Input::Spans(places) => Operand::List(places.iter().map(|place| self.span(place)).collect()),
                Input::To(mark) => Operand::Index(mark.0),
                Input::Raw(operand) => operand.clone(),
                Input::Call(callee, _) if operands.len() + 1 == kinds.len() => {
                    Operand::Index(self.callees.index(callee))
                }
                Input::Call(callee, arguments) => {
                    operands.push(Operand::Index(self.callees.index(callee)));
                    let arguments = arguments.iter().map(|argument| match argument {
                        Argument::Value(value) => self.arg(value),
                        Argument::Instance(instance) => Arg::Var(self.instance_register(instance)),
                        Argument::Reference(var) => Arg::Var(reg(*var)),
                    });
                    Operand::List(arguments.collect())
                }
            };
            operands.push(operand);
        }
        self.push(Op::assemble(opcode, operands).expect("a front end gives an input for each operand"));
        if let Some((to, from)) = store_after {
            self.store(to, from);
        }
    }
}
