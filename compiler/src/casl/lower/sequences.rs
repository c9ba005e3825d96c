//! What surrounds the statements of a sequence: its signature, its variables and its labels.

use std::collections::HashMap;
use std::rc::Rc;

use tactus_bytecode::{Const, Diagnostic, Kind, Mention, Opcode, Real, Shape, Signature, Type, Variable};

use super::{Body, Callable, LoopId, Lower, Target};
use crate::casl::ast::{self, Block, Declaration, Name, Prototype, Sequence, Stmt};
use crate::casl::token::Origin;
use crate::ir::{Label, Routine, Step, Var};
use crate::report::{Each, Outcome, Reported};

impl Lower<'_> {
    pub(super) fn sequences(&mut self, tree: &ast::Module) -> Vec<Routine> {
        let mut numbers: HashMap<u32, Origin> = HashMap::new();
        let mut prototypes: HashMap<&str, &Prototype> = HashMap::new();
        for prototype in &tree.prototypes {
            let name = &prototype.name;
            if let Some(first) = prototypes.insert(&name.text, prototype) {
                self.report.twice(name.origin, first.name.origin, format!("SEQNUM lists {name} twice"));
            }
            let number = self.line_number(prototype.number.as_ref(), &mut numbers, "sequence");
            let signature = self.prototype(prototype).ok();
            self.sequences.insert(Rc::clone(&name.text), Callable { declared_at: name.origin, signature, number });
        }
        let mut defined: HashMap<&str, Origin> = HashMap::new();
        let mut plists: Vec<Option<Vec<Name>>> = Vec::new();
        for sequence in &tree.sequences {
            let (name, prototype) = (&sequence.name, prototypes.get(&*sequence.name.text).copied());
            if let Some(first) = defined.insert(&name.text, name.origin) {
                self.report.twice(name.origin, first, format!("the sequence {name} is defined twice"));
            }
            self.report.mention(Mention::Definition(name.to_string()), name.origin);
            plists.push(self.parameter_plists(sequence, prototype).ok());
            let signature = self.signature(sequence, prototype, plists[plists.len() - 1].as_deref()).ok();
            let number = self.sequences.get(&name.text).and_then(|listed| listed.number);
            self.sequences.insert(Rc::clone(&name.text), Callable { declared_at: name.origin, signature, number });
            each_label(&sequence.body, None, &mut 0, &mut |label, _| {
                self.all_labels.insert(Rc::clone(&label.text));
            });
        }
        tree.sequences.iter().zip(plists).map(|(sequence, plists)| self.routine(sequence, plists)).collect()
    }

    fn prototype(&mut self, prototype: &Prototype) -> Outcome<Signature> {
        let modes = prototype.modes.as_deref().unwrap_or_default();
        let values = self.each(modes, |this, mode| this.shape(mode).map(Kind::Value));
        let plists =
            self.each(&prototype.plists, |this, name| this.plist(name).map(|_| Kind::Instance(name.to_string())));
        Ok(Signature { name: prototype.name.to_string(), parameters: [values?, plists?].concat() })
    }

    /// The PLIST of each PLIST parameter: from SEQNUM, or else the one that the parameter is named after.
    fn parameter_plists(&mut self, sequence: &Sequence, prototype: Option<&Prototype>) -> Outcome<Vec<Name>> {
        let (name, parameters) = (&sequence.name, &sequence.plists);
        match prototype {
            Some(listed) if listed.plists.len() == parameters.len() => {
                self.each(&listed.plists, |this, plist| this.plist(plist).map(|_| plist.clone()))
            }
            _ if self.report.doubtful.contains(&name.text) => Err(Reported),
            Some(listed) => {
                let (here, there) = (parameters.len(), listed.plists.len());
                let diagnostic = Diagnostic::error(format!("{name} has {here} PLIST parameters"))
                    .also(self.report.place(listed.name.origin), format!("but SEQNUM gives it {there}"));
                Err(self.report.add(name.origin, diagnostic))
            }
            None => match parameters.iter().find(|parameter| !self.module.plists.contains_key(&*parameter.text)) {
                Some(parameter) => {
                    let hint = format!("add a line under SEQNUM: {name}, then the PLIST of each such parameter");
                    Err(self.report.error_with(
                        parameter.origin,
                        format!("nothing says which PLIST `{parameter}` is"),
                        hint,
                    ))
                }
                None => Ok(parameters.clone()),
            },
        }
    }

    fn signature(
        &mut self,
        sequence: &Sequence,
        listed: Option<&Prototype>,
        plists: Option<&[Name]>,
    ) -> Outcome<Signature> {
        let name = &sequence.name;
        let mut parameters = self.each(&sequence.interface, |this, each| this.shape(&each.mode).map(Kind::Value))?;
        parameters.extend(plists.ok_or(Reported)?.iter().map(|plist| Kind::Instance(plist.to_string())));
        let signature = Signature { name: name.to_string(), parameters };
        if self.report.doubtful.contains(&name.text) {
            return Err(Reported);
        }
        let promised = self.sequences.get(&name.text).and_then(|listed| listed.signature.as_ref());
        if let Some((listed, promised)) = listed.filter(|listed| listed.modes.is_some()).zip(promised)
            && *promised != signature
        {
            // The language's own definition has an example with one type for each run of parameters.
            let mut runs = signature.parameters.clone();
            runs.dedup_by(|a, b| a == b && a.shape().is_some());
            if runs == promised.parameters {
                self.report.warn(listed.name.origin, format!("SEQNUM takes a type for each parameter: {signature}"));
                return Ok(signature);
            }
            let diagnostic = Diagnostic::error(format!("this sequence is {signature}"))
                .also(self.report.place(listed.name.origin), format!("but SEQNUM says {promised}"));
            return Err(self.report.add(name.origin, diagnostic));
        }
        Ok(signature)
    }

    fn routine(&mut self, sequence: &Sequence, plists: Option<Vec<Name>>) -> Routine {
        sequence.interface.iter().for_each(|declaration| self.declare_value(declaration));
        match plists {
            Some(plists) => {
                for (name, plist) in sequence.plists.iter().zip(plists) {
                    let var = self.declare(name, Kind::Instance(plist.to_string()), Vec::new());
                    self.body.plist_parameters.push((plist.text, var));
                }
            }
            None => self.report.doubtful.extend(sequence.plists.iter().map(|name| Rc::clone(&name.text))),
        }
        let parameters = self.body.variables.len() as u32;
        sequence.locals.iter().for_each(|declaration| self.declare_value(declaration));
        each_label(&sequence.body, None, &mut 0, &mut |label, inside| self.declare_label(label, inside));
        self.block(&sequence.body);
        self.start_statement(sequence.body.end);
        self.emit(Step::Do(Opcode::Return, Vec::new()));

        let Body { variables, labels, marks, steps, .. } = std::mem::take(&mut self.body);
        let (name, number) = (&sequence.name, self.sequences[&sequence.name.text].number);
        Routine {
            name: name.to_string(),
            span: name.origin.span,
            number,
            traits: Default::default(),
            parameters,
            variables,
            labels,
            marks,
            body: steps,
        }
    }

    fn declare(&mut self, name: &Name, kind: Kind, initial: Vec<Const>) -> Var {
        let var = Var(self.body.variables.len() as u32);
        self.body.variables.push(Variable { initial, ..Variable::new(Some(name.to_string()), kind) });
        if let Some((_, first)) = self.body.names.insert(Rc::clone(&name.text), (var, name.origin)) {
            self.report.twice(name.origin, first, format!("this sequence has two variables called {name}"));
        }
        var
    }

    fn declare_value(&mut self, declaration: &Declaration) {
        if let Ok(shape) = self.declared_shape(&declaration.mode, &declaration.name) {
            let initial = self.initial_values(declaration, shape).unwrap_or_default();
            self.declare(&declaration.name, Kind::Value(shape), initial);
        }
    }

    fn initial_values(&mut self, declaration: &Declaration, shape: Shape) -> Outcome<Vec<Const>> {
        let name = &declaration.name.text;
        let mut values: Vec<Const> = Vec::new();
        for piece in self.spread(&declaration.initial, std::iter::once(shape), name)? {
            let (value, end) = (self.constant(piece.value, shape.ty, name)?, (piece.start + piece.count) as usize);
            self.report.allow_copies(piece.value.origin, &value, end - values.len())?;
            if values.len() < piece.start as usize {
                let zero = match shape.ty {
                    Type::Num => Const::Num(Real(0.0)),
                    Type::Text => Const::Text(String::new()),
                    Type::Tag => {
                        return Err(self.report.error(piece.value.origin, "a LOCAL's tags are listed with no gaps"));
                    }
                    _ => Const::Int(0),
                };
                values.resize(piece.start as usize, zero);
            }
            values.resize(end, value);
        }
        Ok(values)
    }

    fn declare_label(&mut self, name: &Name, inside: Option<LoopId>) {
        if let Some(first) = self.body.targets.get(&name.text) {
            self.report.twice(name.origin, first.origin, format!("this sequence has two labels called {name}"));
            return;
        }
        let (index, mark) = (self.body.labels.len() as u32, self.new_mark());
        self.body
            .targets
            .insert(Rc::clone(&name.text), Target { origin: name.origin, index, mark, inside, passed: false });
        // A loop's count is in variables that have no name to be carried over by.
        let switch_point = inside.is_none();
        self.body.labels.push(Label { name: name.to_string(), line: self.report.line(name.origin), switch_point });
    }
}

/// Visits each label with the innermost FOR or REPEAT around it.
fn each_label(block: &Block, inside: Option<LoopId>, loops: &mut u32, visit: &mut impl FnMut(&Name, Option<LoopId>)) {
    for statement in &block.statements {
        match &statement.kind {
            Stmt::Label(name) => visit(name, inside),
            Stmt::If(arms, otherwise) => {
                arms.iter()
                    .map(|(.., body)| body)
                    .chain(otherwise)
                    .for_each(|body| each_label(body, inside, loops, visit));
            }
            Stmt::IfNot { body, .. } | Stmt::While(_, body) => each_label(body, inside, loops, visit),
            Stmt::For { body, .. } | Stmt::Repeat(_, body) => {
                *loops += 1;
                each_label(body, Some(LoopId(*loops)), loops, visit);
            }
            Stmt::Assign(..) | Stmt::Call(_) | Stmt::Start(..) | Stmt::XCall(_) | Stmt::Simple(..) => {}
        }
    }
}
