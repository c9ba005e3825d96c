//! Builds a routine of the IR step by step, for the languages whose statements come to many instructions.

use std::ops::{Add, Div, Mul, Sub};

use tactus_bytecode::{
    Arithmetic, Comparison, Const, DoubleFunction, DoubleOperation, Exception, Function, Kind, LabelRef, Line, Opcode,
    Shape, Span, Traits, Type, Variable,
};

use crate::ir::{Cond, Expr, Input, Label, Mark, Place, Routine, Step, Temporaries, Var};

/// The inputs of an instruction, each from whatever can be one.
macro_rules! inputs {
    ($($input:expr),* $(,)?) => { vec![$($crate::ir::Input::from($input)),*] };
}

pub(crate) use inputs;

/// A variable, or the items that one refers to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    pub var: Var,
    pub shape: Shape,
    pub refers: bool,
}

impl Local {
    pub fn place(self) -> Place {
        Place::Var(self.var, self.shape)
    }

    /// As a span, a reference, or the place of a result.
    pub fn itself(self) -> Input {
        Input::Out(self.place())
    }

    /// Item `i`, from 1.
    pub fn item(self, i: impl Into<Expr>) -> Expr {
        match self.shape {
            Shape { ty: Type::Text, .. } if self.refers => {
                Expr::Compute(Type::Text, Opcode::Fetch, inputs![self.itself(), i.into()])
            }
            Shape { ty, .. } if self.refers => Expr::Compute(ty, Opcode::GetVia, inputs![self.itself(), i.into()]),
            Shape { len: Some(_), .. } => Expr::Load(Place::Item(Box::new(self.place()), Box::new(i.into()))),
            Shape { len: None, .. } => Expr::Load(self.place()),
        }
    }
}

impl From<Local> for Expr {
    fn from(local: Local) -> Expr {
        local.item(1)
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Expr {
        Expr::int(value)
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Expr {
        Expr::double(value)
    }
}

impl From<&str> for Expr {
    fn from(text: &str) -> Expr {
        Expr::Const(Const::Text(text.to_owned()))
    }
}

impl<T: Into<Expr>> From<T> for Input {
    fn from(value: T) -> Input {
        Input::Value(value.into())
    }
}

impl From<Mark> for Input {
    fn from(mark: Mark) -> Input {
        Input::To(mark)
    }
}

/// On two INTs or two DOUBLEs.
macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Expr>> $name<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                match self.ty() {
                    Type::Double => on_doubles(DoubleOperation::$name, self, other),
                    ty => Expr::arithmetic(ty, Arithmetic::$name, self, other.into()),
                }
            }
        }

        impl<T: Into<Expr>> $name<T> for Local {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

pub(crate) fn on_doubles(how: DoubleOperation, a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Expr::Compute(Type::Double, Opcode::OnDoubles, inputs![Input::raw(how), a.into(), b.into()])
}

pub(crate) fn of_double(how: DoubleFunction, a: impl Into<Expr>) -> Expr {
    Expr::Compute(Type::Double, Opcode::OfDouble, inputs![Input::raw(how), a.into()])
}

pub(crate) fn apply(ty: Type, function: Function, with: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Compute(ty, Opcode::Apply, vec![Input::raw(function), Input::List(with.into_iter().collect())])
}

pub(crate) fn is(a: impl Into<Expr>, how: Comparison, b: impl Into<Expr>) -> Cond {
    Cond::Compare(a.into(), how, b.into())
}

#[derive(Default)]
pub(crate) struct Builder {
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub temporaries: Temporaries,
    /// By mark: whether it has been placed, so that a jump to it goes backwards.
    placed: Vec<bool>,
    body: Vec<Step>,
}

impl Builder {
    pub fn finish(self, name: String, span: Span, parameters: u32, traits: Traits) -> Routine {
        let Builder { variables, labels, placed, body, .. } = self;
        Routine { name, span, number: None, traits, parameters, variables, labels, marks: placed.len() as u32, body }
    }

    fn local(&self, var: Var) -> Local {
        match self.variables[var.0 as usize].kind {
            Kind::Value(shape) => Local { var, shape, refers: false },
            Kind::Reference(ty) => Local { var, shape: Shape::scalar(ty), refers: true },
            Kind::Instance(_) => unreachable!("only CASL has instances"),
        }
    }
}

/// What has a routine in the making. The helpers that take a closure give it the whole of this.
pub(crate) trait Builds: Sized {
    fn code(&mut self) -> &mut Builder;

    fn declare(&mut self, variable: Variable) -> Local {
        let code = self.code();
        code.variables.push(variable);
        code.local(Var(code.variables.len() as u32 - 1))
    }

    /// An array that is never written. There is at least one value.
    fn table(&mut self, initial: Vec<Const>) -> Local {
        let kind = Kind::Value(Shape { ty: initial[0].ty(), len: Some(initial.len() as u32) });
        self.declare(Variable { initial, ..Variable::new(None, kind) })
    }

    /// It lasts until the next statement.
    fn temporary(&mut self, kind: Kind) -> Local {
        let code = self.code();
        let var = code.temporaries.take(&mut code.variables, kind);
        code.local(var)
    }

    fn scalar(&mut self, ty: Type) -> Local {
        self.temporary(Kind::Value(Shape::scalar(ty)))
    }

    fn array(&mut self, ty: Type, len: u32) -> Local {
        self.temporary(Kind::Value(Shape { ty, len: Some(len) }))
    }

    /// A temporary with the value.
    fn keep(&mut self, value: impl Into<Expr>) -> Local {
        let value = value.into();
        let local = self.scalar(value.ty());
        self.set(local, value);
        local
    }

    /// The value as it is now, in a form that can be used many times.
    fn once(&mut self, value: Expr) -> Expr {
        if let Expr::Const(_) = value { value } else { self.keep(value).into() }
    }

    /// A reference to the items from `i` on.
    fn refer(&mut self, items: Local, i: impl Into<Expr>) -> Local {
        let reference = self.temporary(Kind::Reference(items.shape.ty));
        self.op(Opcode::Refer, inputs![reference.itself(), items.itself(), i.into()]);
        reference
    }

    fn step(&mut self, step: Step) {
        self.code().body.push(step);
    }

    /// For what lowering something tells of it. Its code is dropped.
    fn in_passing<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.code().body.len();
        let found = lower(self);
        self.code().body.truncate(length);
        found
    }

    fn statement(&mut self, line: Line) {
        let code = self.code();
        code.temporaries.release(&code.variables, 0);
        code.body.push(Step::Statement(line));
    }

    fn op(&mut self, opcode: Opcode, inputs: Vec<Input>) {
        self.step(Step::Do(opcode, inputs));
    }

    fn set(&mut self, local: Local, value: impl Into<Expr>) {
        self.set_item(local, 1, value);
    }

    fn set_item(&mut self, items: Local, i: impl Into<Expr>, value: impl Into<Expr>) {
        let (i, value) = (i.into(), value.into());
        match items.shape {
            Shape { ty: Type::Text, .. } if items.refers => {
                self.op(Opcode::Fill, inputs![items.itself(), i, Input::raw(1_u32), value]);
            }
            _ if items.refers => self.op(Opcode::SetVia, inputs![value, items.itself(), i]),
            Shape { len: Some(_), .. } => {
                self.step(Step::Assign(Place::Item(Box::new(items.place()), Box::new(i)), value));
            }
            Shape { len: None, .. } => self.step(Step::Assign(items.place(), value)),
        }
    }

    /// Each end is some items, and the first of them to be used.
    fn copy(&mut self, to: (Local, impl Into<Expr>), from: (Local, impl Into<Expr>), count: impl Into<Expr>) {
        self.op(Opcode::Copy, inputs![to.0.itself(), to.1.into(), from.0.itself(), from.1.into(), count.into()]);
    }

    fn mark(&mut self) -> Mark {
        self.code().placed.push(false);
        Mark(self.code().placed.len() as u32 - 1)
    }

    fn place(&mut self, mark: Mark) {
        self.code().placed[mark.0 as usize] = true;
        self.step(Step::Mark(mark));
    }

    fn here(&mut self) -> Mark {
        let mark = self.mark();
        self.place(mark);
        mark
    }

    fn pass(&mut self, label: LabelRef) {
        self.op(Opcode::Label, vec![Input::raw(label)]);
    }

    fn jump(&mut self, to: Mark) {
        let opcode = if self.code().placed[to.0 as usize] { Opcode::Loop } else { Opcode::Jump };
        self.op(opcode, inputs![to]);
    }

    /// Jumps, in either direction, if the condition has the value `when`.
    fn branch(&mut self, condition: Cond, when: bool, to: Mark) {
        if self.code().placed[to.0 as usize] {
            self.when(if when { condition } else { Cond::Not(Box::new(condition)) }, |this| this.jump(to));
        } else {
            self.step(Step::Branch(condition, when, to));
        }
    }

    fn when(&mut self, condition: Cond, then: impl FnOnce(&mut Self)) {
        let past = self.mark();
        self.branch(condition, false, past);
        then(self);
        self.place(past);
    }

    /// Does `body` with each INT from 0 up to `count`, but without that.
    fn count(&mut self, count: impl Into<Expr>, body: impl FnOnce(&mut Self, Local)) {
        let (count, i, past) = (self.keep(count), self.keep(0), self.mark());
        self.branch(is(i, Comparison::Lt, count), false, past);
        let top = self.here();
        body(self, i);
        self.set(i, i + 1);
        self.op(Opcode::LoopLt, inputs![i.itself(), count.itself(), top]);
        self.place(past);
    }

    /// With no `why`, it has the words of its kind.
    fn raise(&mut self, exception: Exception, why: impl Into<Expr>) {
        self.op(Opcode::Raise, inputs![exception as i32, why.into(), Input::raw(exception.is_mild())]);
    }

    fn raise_if(&mut self, condition: Cond, exception: Exception) {
        self.when(condition, |this| this.raise(exception, ""));
    }
}
