//! Immediate expressions. Logic on bits becomes gates, and each piece of arithmetic one node with a routine.

use std::fmt::Write;

use tactus_bytecode::Diagnostic;
use tactus_bytecode::net::{Gate, NodeKind, Signal, SignalType};

use super::builtins;
use crate::ic::ast::{Binary, CType, Call, Expr, ExprKind, Unary};
use crate::ic::lower::Lower;
use crate::ic::whole::{INT, constant};
use crate::report::{Each, Origin, Outcome, Reported};

/// Of expressions and function blocks in each other.
const MOST_NESTED: u32 = 200;

/// A tree whose leaves are signals and numbers, which has yet to become a node.
pub(super) struct Value {
    tree: Expr,
    pub ty: SignalType,
}

impl Value {
    pub fn of(signal: Signal, ty: SignalType, origin: Origin) -> Value {
        Value { tree: Expr::new(ExprKind::Signal(signal), origin), ty }
    }

    fn signal(&self) -> Option<Signal> {
        if let ExprKind::Signal(signal) = self.tree.kind { Some(signal) } else { None }
    }
}

/// Whether it names the variable other than in a call's arguments.
fn names(expr: &Expr, variable: &str) -> bool {
    match &expr.kind {
        ExprKind::Name(name) => **name == *variable,
        ExprKind::Call(_) => false,
        _ => expr.children().into_iter().any(|child| names(child, variable)),
    }
}

impl Lower<'_> {
    /// Gives each leaf a parameter, and writes down the form that is left.
    fn abstracted(&mut self, tree: &mut Expr, inputs: &mut Vec<Signal>, form: &mut String) {
        let leaf = match tree.kind {
            ExprKind::Signal(signal) => Some(signal),
            _ => constant(tree, &|_| None).filter(|it| it.ty == INT).map(|it| self.fixed(it.value as i32, tree.origin)),
        };
        if let Some(signal) = leaf {
            tree.kind = ExprKind::Parameter(inputs.len() as u32);
            inputs.push(signal);
        }
        let (what, children): (String, Vec<&mut Expr>) = match &mut tree.kind {
            ExprKind::Unary(how, inner) => (format!("{how:?}"), vec![inner]),
            ExprKind::Cast(ty, inner) => (format!("{ty:?}"), vec![inner]),
            ExprKind::Call(call) => (format!("call {}", call.name.text), call.arguments.iter_mut().collect()),
            ExprKind::Choice(test, yes, no) => {
                ("?".into(), [Some(&mut **test), yes.as_deref_mut(), Some(no)].into_iter().flatten().collect())
            }
            ExprKind::Chain(first, rest) => {
                let operators = rest.iter().map(|(how, _)| format!("{how:?} ")).collect();
                (operators, [&mut **first].into_iter().chain(rest.iter_mut().map(|(_, next)| next)).collect())
            }
            leaf => (format!("{leaf:?}"), Vec::new()),
        };
        _ = write!(form, "({what}");
        children.into_iter().for_each(|child| self.abstracted(child, inputs, form));
        form.push(')');
    }

    fn computed(&mut self, mut tree: Expr) -> Outcome<Signal> {
        let (mut inputs, mut form, origin) = (Vec::new(), String::new(), tree.origin);
        self.abstracted(&mut tree, &mut inputs, &mut form);
        if matches!(tree.kind, ExprKind::Parameter(_)) {
            return Ok(inputs[0]);
        }
        let routine =
            self.net.forms.get(&form).copied().map_or_else(|| self.formula(&tree, inputs.len() as u32), Ok)?;
        self.net.forms.insert(form, routine);
        Ok(self.node(NodeKind::Compute(routine, inputs), None, origin))
    }

    pub(super) fn no_value(&mut self, origin: Origin, ty: SignalType) -> Reported {
        let message = format!("`{}` is a {ty}, and a clock or timer has no value", self.report.text(origin));
        self.report.error_with(origin, message, "it can only time a clocked function, as in D(input, clock)")
    }

    /// A timer is no clock, nor a clock a timer.
    pub(super) fn converted(&mut self, value: Value, ty: SignalType) -> Outcome<Signal> {
        let (origin, signal) = (value.tree.origin, value.signal());
        if ty == SignalType::Int {
            self.check_fits(&value.tree, CType::Whole(INT));
        }
        match (value.ty, ty) {
            (SignalType::Int, SignalType::Bit) if let Some(signal) = signal => {
                Ok(self.node(NodeKind::Gate(Gate::Or, vec![signal]), None, origin))
            }
            (SignalType::Int, SignalType::Bit) => {
                let zero = Expr::new(ExprKind::Number(INT.of(0)), origin);
                self.computed(Expr::new(ExprKind::Chain(value.tree.into(), vec![(Binary::Unequal, zero)]), origin))
            }
            (from, _) if from == ty || (from.is_value() && ty.is_value()) => self.computed(value.tree),
            (from, _) if ty.is_value() => Err(self.no_value(origin, from)),
            (from, _) => {
                let hint = if ty == SignalType::Clock {
                    "CLOCK makes a clock from a bit"
                } else {
                    "TIMER makes a timer from a bit"
                };
                Err(self.report.error_with(origin, format!("a {ty} is wanted here, and this is an imm {from}"), hint))
            }
        }
    }

    /// A bit or an int.
    fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        self.signal(expr)
            .and_then(|value| if value.ty.is_value() { Ok(value) } else { Err(self.no_value(expr.origin, value.ty)) })
    }

    pub(super) fn assign(&mut self, variable: usize, value: Value) -> Outcome<()> {
        let signal = self.converted(value, self.net.variables[variable].ty)?;
        self.net.nodes[self.net.variables[variable].node as usize].kind = NodeKind::Alias(signal);
        Ok(())
    }

    fn assignment(&mut self, target: &Expr, value: &Expr, origin: Origin) -> Outcome<Value> {
        let (variable, name) = (self.target(target, origin), target.name().map(|name| name.text).unwrap_or_default());
        if variable.is_ok() && names(value, &name) {
            let warning =
                Diagnostic::warning(format!("`{name}` is worked out from itself, so it may lock up or oscillate"));
            self.report.add(
                target.origin,
                warning.hint("feed it back through a clocked function, such as D or SH, or use LATCH"),
            );
        }
        let outer = std::mem::replace(&mut self.net.owner, self.net.instance.named(&name));
        let value = self.signal(value);
        self.net.owner = outer;
        value.iter().for_each(|value| self.check_fits_output(&value.tree, &name));
        self.assign(variable?, value?)?;
        let (signal, ty) = self.signal_of(super::Binding::Variable(variable?));
        Ok(Value::of(signal, ty, target.origin))
    }

    fn deprecated(&mut self, origin: Origin, mark: &str, better: &str) {
        self.report.add(
            origin,
            Diagnostic::warning(format!("`{mark}` on bits is deprecated")).hint(format!("write `{better}`")),
        );
    }

    fn unary(&mut self, how: Unary, inner: &Expr, origin: Origin) -> Outcome<Value> {
        let inner = self.value(inner)?;
        let inverts = how == Unary::Not || (how == Unary::Complement && inner.ty == SignalType::Bit);
        if let Some(signal) = inner.signal().filter(|_| inverts && inner.ty == SignalType::Bit) {
            (how == Unary::Not).then(|| self.deprecated(origin, "!", "~"));
            return Ok(Value::of(!signal, SignalType::Bit, origin));
        }
        let (how, ty) = if inverts { (Unary::Not, SignalType::Bit) } else { (how, SignalType::Int) };
        Ok(Value { tree: Expr::new(ExprKind::Unary(how, inner.tree.into()), origin), ty })
    }

    fn chain(&mut self, first: &Expr, rest: &[(Binary, Expr)], origin: Origin) -> Outcome<Value> {
        let mut values = self.each([first].into_iter().chain(rest.iter().map(|(_, next)| next)), Self::value)?;
        rest.iter().zip(&values[1..]).for_each(|((how, _), next)| self.check_divisor(*how, &next.tree));
        let joined = |values: Vec<Value>, ty: SignalType| {
            let mut trees = values.into_iter().map(|value| value.tree);
            let first = trees.next().expect("a chain has operands");
            Value {
                tree: Expr::new(
                    ExprKind::Chain(first.into(), rest.iter().map(|(how, _)| *how).zip(trees).collect()),
                    origin,
                ),
                ty,
            }
        };
        let first_bit = values.iter().position(|value| value.ty == SignalType::Bit);
        let are_bits = values.iter().all(|value| value.ty == SignalType::Bit && value.signal().is_some());
        let gate = match rest[0].0 {
            Binary::Comma => return Err(self.report.error(origin, "an immediate expression has no comma operator")),
            Binary::And if first_bit.is_some() => Gate::And,
            Binary::Or if first_bit.is_some() => Gate::Or,
            Binary::Xor if first_bit.is_some() => Gate::Xor,
            Binary::AndThen if are_bits => {
                self.deprecated(origin, "&&", "&");
                Gate::And
            }
            Binary::OrElse if are_bits => {
                self.deprecated(origin, "||", "|");
                Gate::Or
            }
            Binary::AndThen | Binary::OrElse => return Ok(joined(values, SignalType::Bit)),
            how => return Ok(joined(values, if how.compares() { SignalType::Bit } else { SignalType::Int })),
        };
        if let Some(ints @ 2..) = first_bit {
            let bitwise = joined(values.drain(..ints).collect(), SignalType::Int);
            values.insert(0, bitwise);
        }
        let inputs = self.each(values, |this, value| match value.tree.kind {
            ExprKind::Number(_) => {
                let hint = "beside a bit, `&`, `|` and `^` work on bits. A comparison is a bit too, so `x & 4 == 4` needs parentheses";
                Err(this.report.error_with(value.tree.origin, "a bit expression cannot have a constant in it", hint))
            }
            _ => value.signal().map_or_else(|| this.converted(value, SignalType::Bit), Ok),
        })?;
        Ok(Value::of(self.node(NodeKind::Gate(gate, inputs), None, origin), SignalType::Bit, origin))
    }

    fn call(&mut self, call: &Call, origin: Origin) -> Outcome<Value> {
        let name = &call.name.text;
        if let Some(ty) = builtins::gives(name) {
            return self.built_in(call, origin).map(|signal| Value::of(signal, ty, origin));
        } else if let Some(block) = self.net.blocks.get(name).cloned() {
            let result = self.copy_block(&block, call, origin)?;
            return result
                .ok_or_else(|| self.report.error(origin, format!("{name} is `imm void`, and gives no value")));
        } else if !self.c.is_function(name) {
            return Err(self.unknown_block(&call.name));
        }
        let arguments = self.each(&call.arguments, Self::value)?.into_iter().map(|value| value.tree).collect();
        let call = Call { name: call.name.clone(), arguments, hashes: [0; 2] };
        Ok(Value { tree: Expr::new(ExprKind::Call(call), origin), ty: SignalType::Int })
    }

    fn of_kind(&mut self, expr: &Expr) -> Outcome<Value> {
        let origin = expr.origin;
        let kind = match &expr.kind {
            ExprKind::Name(_) if let Some(name) = expr.name() => {
                match self.c.constant_named(&name.text).filter(|_| self.binding(&name.text).is_none()) {
                    Some(number) => ExprKind::Number(number),
                    None => {
                        return self
                            .look_up(&name, SignalType::Bit)
                            .map(|it| self.signal_of(it))
                            .map(|(it, ty)| Value::of(it, ty, origin));
                    }
                }
            }
            ExprKind::Number(number) => ExprKind::Number(*number),
            ExprKind::Unary(how, inner) => return self.unary(*how, inner, origin),
            ExprKind::Chain(first, rest) => return self.chain(first, rest, origin),
            ExprKind::Assign(target, None, value) => return self.assignment(target, value, origin),
            ExprKind::Call(call) => return self.call(call, origin),
            ExprKind::Cast(ty, inner) => ExprKind::Cast(*ty, self.value(inner)?.tree.into()),
            ExprKind::Choice(test, yes, no) => {
                let (test, yes, no) =
                    (self.value(test), yes.as_ref().map(|yes| self.value(yes)).transpose(), self.value(no));
                ExprKind::Choice(test?.tree.into(), yes?.map(|yes| yes.tree.into()), no?.tree.into())
            }
            _ => {
                let hint = "`++`, `+=`, arrays and strings are for C, as in `if (input) { count++; }`";
                return Err(self.report.error_with(origin, "this cannot be in an immediate expression", hint));
            }
        };
        Ok(Value { tree: Expr::new(kind, origin), ty: SignalType::Int })
    }

    /// Of any type.
    pub(super) fn signal(&mut self, expr: &Expr) -> Outcome<Value> {
        self.deeper(expr.origin, |this| this.of_kind(expr))
    }

    pub(super) fn deeper<T>(&mut self, origin: Origin, lower: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(origin)?;
        if self.net.depth == MOST_NESTED {
            return Err(self
                .report
                .error(origin, format!("expressions and function blocks are nested more than {MOST_NESTED} deep")));
        }
        self.net.depth += 1;
        let lowered = lower(self);
        self.net.depth -= 1;
        lowered
    }
}
