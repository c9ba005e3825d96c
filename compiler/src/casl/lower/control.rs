//! Blocks, loops and labels.

use tactus_bytecode::{Arithmetic, Comparison, Const, Diagnostic, LabelRef, Opcode, Type};

use super::names::Variable;
use super::values::{as_whole, read};
use super::{LoopId, Lower, Target};
use crate::casl::ast::{self, Block, Ex, Name, Statement, Stmt};
use crate::casl::token::Origin;
use crate::ir::{Cond, Expr, Input, Mark, Place, Step};
use crate::optimise::fold;
use crate::report::Outcome;

/// The name of a label, if the operand could be one.
pub(super) fn label_name(operand: &ast::Expr) -> Option<Name> {
    match &operand.kind {
        Ex::Name(name) => Some(name.clone()),
        Ex::Int(number) => Some(Name { text: number.to_string().into(), origin: operand.origin }),
        _ => None,
    }
}

/// The head of a FOR loop, worked out.
struct Counting {
    counter: Place,
    limit: Place,
    step: Expr,
}

impl Lower<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            let level = self.body.temporaries.level();
            let _reported = self.statement(statement);
            self.body.temporaries.release(&self.body.variables, level);
        }
    }

    pub(super) fn start_statement(&mut self, origin: Origin) {
        self.emit(Step::Statement(self.report.line(origin)));
    }

    fn jump(&mut self, opcode: Opcode, to: Mark) {
        self.emit(Step::Do(opcode, vec![Input::To(to)]));
    }

    pub(super) fn mark_here(&mut self) -> Mark {
        let mark = self.new_mark();
        self.emit(Step::Mark(mark));
        mark
    }

    /// Jumps to `to` if the condition's value is `when`. An error in it does not hide those in its block.
    fn branch(&mut self, condition: &ast::Expr, when: bool, to: Mark) {
        if let Ok(condition) = self.condition(condition) {
            self.emit(Step::Branch(condition, when, to));
        }
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<()> {
        if !matches!(statement.kind, Stmt::Label(_)) {
            self.start_statement(statement.origin);
        }
        match &statement.kind {
            Stmt::Label(name) => self.pass_label(name),
            Stmt::If(arms, otherwise) => self.conditional(arms, otherwise.as_ref()),
            Stmt::IfNot { condition, seconds, body } => {
                let end = self.new_mark();
                let _reported = self.wait_for(condition, seconds, end);
                self.block(body);
                self.emit(Step::Mark(end));
            }
            Stmt::While(condition, body) => {
                let (top, end) = (self.mark_here(), self.new_mark());
                self.branch(condition, false, end);
                self.block(body);
                self.jump(Opcode::Loop, top);
                self.emit(Step::Mark(end));
            }
            Stmt::Repeat(count, body) => {
                let end = self.new_mark();
                let left = self.whole(count, "the count of a REPEAT").map(|count| {
                    let (left, known) = (self.held(count.clone()), fold::constant(&count));
                    let count = known.map_or_else(|| Expr::Load(left.clone()), Expr::Const);
                    self.emit(Step::Branch(Cond::Compare(count, Comparison::Lt, Expr::int(1)), true, end));
                    left
                });
                let top = self.counted_block(body);
                self.emit(Step::Do(Opcode::Repeat, vec![Input::Out(left?), Input::To(top)]));
                self.emit(Step::Mark(end));
            }
            Stmt::For { counter, first, limit, step, body } => {
                let end = self.new_mark();
                let counting = self.start_counting(counter, first, limit, step.as_deref(), end);
                let top = self.counted_block(body);
                self.next(counting?, top, end);
                self.emit(Step::Mark(end));
            }
            Stmt::Assign(target, value) => self.assignment(target, value)?,
            Stmt::Call(invocation) => self.call(invocation)?,
            Stmt::Start(job, invocation) => self.start(job.as_ref(), invocation)?,
            Stmt::XCall(name) => self.procedure(name),
            Stmt::Simple(word, modifier, operands) => self.simple(*word, *modifier, operands)?,
        }
        Ok(())
    }

    fn pass_label(&mut self, name: &Name) {
        if let Some(target) = self.body.targets.get_mut(&name.text) {
            target.passed = true;
            let Target { mark, index, .. } = *target;
            self.emit(Step::Mark(mark));
            self.emit(Step::Do(Opcode::Label, vec![Input::raw(LabelRef(index))]));
        }
    }

    /// The label of this sequence that an operand names, or `None` if the operand is a number to be worked out.
    pub(super) fn own_label(&mut self, operand: &ast::Expr) -> Outcome<Option<(Name, Target)>> {
        let Some(name) = label_name(operand) else { return Ok(None) };
        match self.body.targets.get(&name.text) {
            Some(target) if target.inside.is_some_and(|id| !self.body.loops.contains(&id)) => {
                let diagnostic =
                    Diagnostic::error(format!("the label {name} is inside a FOR or REPEAT that this is not in"))
                        .also(self.report.place(target.origin), "the loop would have no count here")
                        .hint("go to a label before the loop");
                Err(self.report.add(name.origin, diagnostic))
            }
            Some(target) => Ok(Some((name, *target))),
            None if self.is_variable(&name) => Ok(None),
            None => {
                let diagnostic = Diagnostic::error(format!("this sequence has no label `{name}`"));
                let numeric = matches!(operand.kind, Ex::Int(_));
                let known = self.body.labels.iter().map(|label| label.name.as_str()).filter(|_| !numeric);
                Err(self.report.unknown(name.origin, &name.text, diagnostic, known))
            }
        }
    }

    pub(super) fn goto(&mut self, operand: &ast::Expr) -> Outcome<()> {
        match self.own_label(operand)? {
            Some((_, target)) => self.jump(if target.passed { Opcode::Again } else { Opcode::Jump }, target.mark),
            None => {
                let label = self.computed_name(operand, "a label")?;
                self.emit(Step::Do(Opcode::Goto, vec![Input::Value(label)]));
            }
        }
        Ok(())
    }

    fn conditional(&mut self, arms: &[(Origin, ast::Expr, Block)], otherwise: Option<&Block>) {
        let end = self.new_mark();
        for (index, (origin, condition, body)) in arms.iter().enumerate() {
            let next = self.new_mark();
            self.start_statement(*origin);
            self.branch(condition, false, next);
            self.block(body);
            if index + 1 < arms.len() || otherwise.is_some() {
                self.jump(Opcode::Jump, end);
            }
            self.emit(Step::Mark(next));
        }
        otherwise.into_iter().for_each(|body| self.block(body));
        self.emit(Step::Mark(end));
    }

    /// The head of an IFNOT: goes to `in_time` once the condition holds, and on when the time is up.
    fn wait_for(&mut self, condition: &ast::Expr, seconds: &ast::Expr, in_time: Mark) -> Outcome<()> {
        let (condition, seconds) = (self.condition(condition), self.number(seconds, "the time of an IFNOT"));
        let (condition, deadline) =
            (condition?, self.held(Expr::Compute(Type::Time, Opcode::Deadline, vec![Input::Value(seconds?)])));
        let (on, bits) = match &condition {
            Cond::All(on, bits) => (*on, bits.clone()),
            _ => (true, Vec::new()),
        };
        let again = self.mark_here();
        self.emit(Step::Branch(condition, true, in_time));
        self.emit(Step::Do(
            Opcode::Await,
            vec![Input::Out(deadline), Input::raw(on), Input::List(bits), Input::To(again)],
        ));
        Ok(())
    }

    /// The body of a FOR or REPEAT, and the start of the statement that closes it. Gives the body's mark.
    fn counted_block(&mut self, body: &Block) -> Mark {
        let top = self.mark_here();
        self.body.loops_seen += 1;
        self.body.loops.push(LoopId(self.body.loops_seen));
        self.block(body);
        self.body.loops.pop();
        self.start_statement(body.end);
        top
    }

    fn start_counting(
        &mut self,
        counter: &ast::Expr,
        first: &ast::Expr,
        limit: &ast::Expr,
        step: Option<&ast::Expr>,
        end: Mark,
    ) -> Outcome<Counting> {
        let place = self.writable(counter).and_then(|variable| match variable {
            Variable::Place(place) if matches!(place.shape().ty, Type::Int | Type::Any) => Ok(place),
            other => Err(self.mismatch(counter.origin, other.shape().ty, "a FOR's counter", "an INT variable")),
        });
        let (first, last) = (self.whole(first, "where a FOR starts"), self.whole(limit, "a FOR's limit"));
        let step = step.map_or(Ok(Expr::int(1)), |step| self.whole(step, "a FOR's STEP"));
        let (counter, first, last, step) = (place?, first?, last?, step?);

        let (known_first, known_last) = (fold::constant(&first), fold::constant(&last));
        let limit = self.held(last);
        let step = match fold::constant(&step) {
            Some(known @ Const::Int(1..)) => Expr::Const(known),
            _ => {
                let step = self.held(step);
                self.emit(Step::Do(Opcode::CheckStep, vec![Input::Out(step.clone())]));
                Expr::Load(step)
            }
        };
        self.emit(Step::Assign(counter.clone(), first));
        let first = known_first.map_or_else(|| as_whole(Expr::Load(counter.clone())), Expr::Const);
        let last = known_last.map_or_else(|| Expr::Load(limit.clone()), Expr::Const);
        self.emit(Step::Branch(Cond::Compare(first, Comparison::Gt, last), true, end));
        Ok(Counting { counter, limit, step })
    }

    /// NEXT. A counter that would overflow stays where it is, and the loop ends.
    fn next(&mut self, Counting { counter, limit, step }: Counting, top: Mark, end: Mark) {
        if let Place::Var(..) = counter {
            let (opcode, step) = match step {
                Expr::Const(Const::Int(step)) => (Opcode::NextK, Input::raw(step)),
                step => (Opcode::Next, Input::Value(step)),
            };
            return self.emit(Step::Do(opcode, vec![Input::Out(counter), Input::Out(limit), step, Input::To(top)]));
        }
        let now = self.held(as_whole(read(Variable::Place(counter.clone()))));
        let load = || Expr::Load(now.clone());
        let highest = Expr::arithmetic(Type::Int, Arithmetic::Sub, Expr::int(i32::MAX), step.clone());
        self.emit(Step::Branch(Cond::Compare(load(), Comparison::Gt, highest), true, end));
        self.emit(Step::Assign(now.clone(), Expr::arithmetic(Type::Int, Arithmetic::Add, load(), step)));
        self.emit(Step::Assign(counter, load()));
        self.emit(Step::Branch(Cond::Compare(load(), Comparison::Gt, Expr::Load(limit)), true, end));
        self.jump(Opcode::Loop, top);
    }
}
