//! Works out what is known before the program runs. What would fault is left to fault.

use tactus_bytecode::{Const, DoubleOperation, Opcode, OperandType, Real, Type, nearest_whole};

use crate::ir::{Argument, Cond, Expr, Input, Instance, Place, Step};

/// The value of an expression, if it is a constant.
pub(crate) fn constant(expr: &Expr) -> Option<Const> {
    let mut expr = expr.clone();
    fold(&mut expr);
    match expr {
        Expr::Const(value) => Some(value),
        _ => None,
    }
}

pub(crate) fn step(step: &mut Step) {
    match step {
        Step::Statement(_) | Step::Mark(_) => {}
        Step::Assign(to, value) => {
            place(to);
            fold(value);
        }
        Step::Find(.., number) => fold(number),
        Step::Branch(condition, ..) => cond(condition),
        Step::Do(_, operands) => inputs(operands),
    }
}

fn inputs(inputs: &mut [Input]) {
    for input in inputs {
        match input {
            Input::Value(value) => fold(value),
            Input::List(values) => values.iter_mut().for_each(fold),
            Input::Out(to) => place(to),
            Input::Call(_, arguments) => arguments.iter_mut().for_each(|argument| match argument {
                Argument::Value(value) => fold(value),
                Argument::Instance(at) => instance(at),
                Argument::Reference(_) => {}
            }),
            Input::Spans(_) | Input::To(_) | Input::Raw(_) => {}
        }
    }
}

fn instance(instance: &mut Instance) {
    if let Instance::Find(_, number) = instance {
        fold(number);
    }
}

fn place(to: &mut Place) {
    match to {
        Place::Var(..) | Place::X(_) => {}
        Place::Field(at, _) => instance(at),
        Place::Item(array, index) => {
            place(array);
            fold(index);
        }
    }
}

fn fold(expr: &mut Expr) {
    let known = match expr {
        Expr::Const(_) => None,
        Expr::Load(from) => {
            place(from);
            None
        }
        Expr::Arithmetic(_, how, a, b) => {
            fold(a);
            fold(b);
            match (&**a, &**b) {
                (Expr::Const(Const::Int(a)), Expr::Const(Const::Int(b))) => how.on_ints(*a, *b).map(Expr::int),
                (Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))) => how.on_nums(a.0, b.0).map(Expr::num),
                _ => None,
            }
        }
        Expr::Convert(ty, from) => {
            fold(from);
            match (*ty, &**from) {
                (Type::Num, Expr::Const(Const::Int(value))) => Some(Expr::num(*value as f32)),
                (Type::Double, Expr::Const(Const::Int(value))) => Some(Expr::double((*value).into())),
                (Type::Int, Expr::Const(Const::Double(value))) => whole(value.0).map(Expr::int),
                (Type::Int, Expr::Const(Const::Num(value))) => value.rounded().map(Expr::int),
                _ => None,
            }
        }
        Expr::Compute(_, opcode, operands) => {
            inputs(operands);
            match (*opcode, &operands[..]) {
                (Opcode::Pack, [Input::List(bits)]) => packed(bits).map(|word| Expr::int(word).converted(Type::Bits)),
                (Opcode::OnDoubles, [how, a, b]) => on_doubles(how, a, b).map(Expr::double),
                (Opcode::Subscript, [i, low, len]) => place_among(i, low, len).map(Expr::int),
                _ => None,
            }
        }
    };
    if let Some(known) = known {
        *expr = known;
    }
}

fn raw<T: OperandType>(input: &Input) -> Option<T> {
    if let Input::Raw(operand) = input { T::from_operand(operand.clone()) } else { None }
}

fn double(input: &Input) -> Option<f64> {
    if let Input::Value(Expr::Const(Const::Double(value))) = input { Some(value.0) } else { None }
}

fn whole(value: f64) -> Option<i32> {
    Some(nearest_whole(value)).filter(|&whole| f64::from(whole as i32) == whole).map(|whole| whole as i32)
}

/// Only the four operations whose results are the same on every machine.
fn on_doubles(how: &Input, a: &Input, b: &Input) -> Option<f64> {
    let how = raw(how).filter(|&how: &DoubleOperation| how <= DoubleOperation::Div)?;
    Some(how.apply(double(a)?, double(b)?)).filter(|result| result.is_finite())
}

fn place_among(i: &Input, low: &Input, len: &Input) -> Option<i32> {
    let place = u32::try_from(whole(double(i)?)?.checked_sub(raw(low)?)?).ok()?;
    (place < raw(len)?).then_some(place as i32 + 1)
}

fn packed(bits: &[Expr]) -> Option<i32> {
    bits.iter().try_fold(0, |word: i32, bit| match bit {
        Expr::Const(Const::Int(bit)) => Some(word << 1 | bit & 1),
        _ => None,
    })
}

fn cond(condition: &mut Cond) {
    match condition {
        Cond::Const(_) => {}
        Cond::Compare(a, how, b) => {
            fold(a);
            fold(b);
            match (a, b) {
                (Expr::Const(Const::Int(a)), Expr::Const(Const::Int(b))) => *condition = Cond::Const(how.holds(a, b)),
                (Expr::Const(Const::Num(Real(a))), Expr::Const(Const::Num(Real(b)))) => {
                    *condition = Cond::Const(how.holds(a, b));
                }
                _ => {}
            }
        }
        Cond::All(_, bits) => bits.iter_mut().for_each(fold),
        Cond::Not(inner) => cond(inner),
        Cond::And(parts) | Cond::Or(parts) => parts.iter_mut().for_each(cond),
    }
}
