//! C's integer types and their rules. A `long` has 64 bits, and a plain `char` has a sign.

use tactus_bytecode::WholeOperation;

use super::ast::{Binary, CType, Expr, ExprKind, Unary};

/// `_Bool` has one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Whole {
    pub bits: u32,
    pub signed: bool,
}

pub(super) const BOOL: Whole = Whole { bits: 1, signed: false };
pub(super) const INT: Whole = Whole { bits: 32, signed: true };
pub(super) const SIZE: Whole = Whole { bits: 64, signed: false };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    pub value: i64,
    pub ty: Whole,
}

/// How an operator is carried out.
pub(super) struct Recipe {
    /// What both operands are converted to.
    pub on: Whole,
    pub how: WholeOperation,
    pub swapped: bool,
    pub gives: Whole,
}

impl Whole {
    pub fn promoted(self) -> Whole {
        if self.bits < 32 { INT } else { self }
    }

    pub fn common(self, other: Whole) -> Whole {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |ty| (ty.bits, !ty.signed))
    }

    pub fn of(self, value: i64) -> Number {
        let spare = 64 - self.bits;
        let value = match (self.bits, self.signed) {
            (1, _) => (value != 0).into(),
            (_, true) => value << spare >> spare,
            (_, false) => ((value as u64) << spare >> spare) as i64,
        };
        Number { value, ty: self }
    }
}

impl Binary {
    /// `&&`, `||` and the comma have none.
    pub fn recipe(self, a: Whole, b: Whole) -> Option<Recipe> {
        use WholeOperation::*;
        let on = if matches!(self, Binary::Left | Binary::Right) { a.promoted() } else { a.common(b) };
        let [signed, unsigned] = match self {
            Binary::Mul => [Mul; 2],
            Binary::Div => [Div, UnsignedDiv],
            Binary::Rem => [Rem, UnsignedRem],
            Binary::Add => [Add; 2],
            Binary::Sub => [Sub; 2],
            Binary::Left => [Left; 2],
            Binary::Right => [Right, UnsignedRight],
            Binary::Below | Binary::Above => [Below, UnsignedBelow],
            Binary::AtMost | Binary::AtLeast => [AtMost, UnsignedAtMost],
            Binary::Equal => [Equal; 2],
            Binary::Unequal => [Unequal; 2],
            Binary::And => [And; 2],
            Binary::Xor => [Xor; 2],
            Binary::Or => [Or; 2],
            Binary::AndThen | Binary::OrElse | Binary::Comma => return None,
        };
        let (how, swapped) =
            (if on.signed { signed } else { unsigned }, matches!(self, Binary::Above | Binary::AtLeast));
        Some(Recipe { on, how, swapped, gives: if self.compares() { INT } else { on } })
    }

    pub fn compares(self) -> bool {
        matches!(
            self,
            Binary::Below | Binary::AtMost | Binary::Above | Binary::AtLeast | Binary::Equal | Binary::Unequal
        )
    }
}

impl Number {
    /// A literal, with the first type that its form allows and that holds it.
    pub fn parse(text: &str) -> Option<Number> {
        let text = text.to_ascii_lowercase();
        let digits = text.trim_end_matches(['u', 'l']);
        let suffix =
            Some(&text[digits.len()..]).filter(|it| ["", "u", "l", "ul", "lu", "ll", "ull", "llu"].contains(it))?;
        let based = [("0x", 16), ("0b", 2), ("0", 8)]
            .into_iter()
            .find_map(|(mark, base)| Some((digits.strip_prefix(mark)?, base)));
        let (digits, base) = based.filter(|_| digits != "0").unwrap_or((digits, 10));
        let value = u64::from_str_radix(digits, base).ok()?;
        let types = [(32, true), (32, false), (64, true), (64, false)].map(|(bits, signed)| Whole { bits, signed });
        let allowed = |ty: &Whole| {
            let by_sign = if suffix.contains('u') { !ty.signed } else { ty.signed || base != 10 };
            by_sign
                && (ty.bits == 64 || !suffix.contains('l'))
                && value <= u64::MAX >> (64 - ty.bits + u32::from(ty.signed))
        };
        types.into_iter().find(allowed).map(|ty| ty.of(value as i64))
    }

    fn with(self, operator: Binary, other: Number) -> Option<Number> {
        let Recipe { on, how, swapped, gives } = operator.recipe(self.ty, other.ty)?;
        let [a, b] = if swapped { [other, self] } else { [self, other] }.map(|number| on.of(number.value).value);
        Some(gives.of(if on.bits == 64 { how.on_longs(a, b)? } else { how.on_ints(a as i32, b as i32)?.into() }))
    }
}

/// Its value, if it has one before the program runs. `known` gives those of names and of `sizeof`.
pub(super) fn constant(expr: &Expr, known: &dyn Fn(&Expr) -> Option<Number>) -> Option<Number> {
    let value = |expr: &Expr| constant(expr, known);
    match &expr.kind {
        ExprKind::Number(number) => Some(*number),
        ExprKind::Cast(CType::Whole(ty), inner) => Some(ty.of(value(inner)?.value)),
        ExprKind::Unary(how, inner) => value(inner).map(|Number { value, ty }| match how {
            Unary::Plus => ty.promoted().of(value),
            Unary::Minus => ty.promoted().of(value.wrapping_neg()),
            Unary::Complement => ty.promoted().of(!value),
            Unary::Not => INT.of((value == 0).into()),
        }),
        ExprKind::Chain(first, rest) => rest.iter().try_fold(value(first)?, |left, (how, right)| match how {
            Binary::AndThen => Some(INT.of((left.value != 0 && value(right)?.value != 0).into())),
            Binary::OrElse => Some(INT.of((left.value != 0 || value(right)?.value != 0).into())),
            _ => left.with(*how, value(right)?),
        }),
        ExprKind::Choice(test, yes, no) => {
            let test = value(test)?;
            let (yes, no) = (yes.as_ref().map_or(Some(test), |yes| value(yes)), value(no));
            let (taken, other) = if test.value != 0 { (yes?, no) } else { (no?, yes) };
            Some(taken.ty.common(other.unwrap_or(taken).ty).of(taken.value))
        }
        _ => known(expr),
    }
}
