//! Warnings of constants that cannot be what was meant.

use tactus_bytecode::Diagnostic;
use tactus_bytecode::net::Address;

use super::ast::{Binary, CType, Expr};
use super::lower::Lower;
use super::whole::{Number, Whole};

impl Lower<'_> {
    pub fn check_divisor(&mut self, how: Binary, divisor: &Expr) {
        if matches!(how, Binary::Div | Binary::Rem) && self.known(divisor).is_some_and(|it| it.value == 0) {
            let warning = Diagnostic::warning("this divides by zero");
            self.report.add(divisor.origin, warning.hint("it is a fault, with an alarm, when it is worked out"));
        }
    }

    /// A pattern of bits, such as 0xFFFFFFFF in an int or -1 in an unsigned char, is taken as meant.
    pub fn check_fits(&mut self, value: &Expr, ty: CType) {
        let (CType::Whole(to), Some(Number { value: number, ty: from })) = (ty, self.known(value)) else { return };
        let holds = |ty: Whole| ty.of(number).value == number;
        let is_pattern = from.bits == to.bits || (to.bits < 32 && holds(Whole { signed: !to.signed, ..to }));
        if to.bits > 1 && !holds(to) && !is_pattern {
            self.cut(value, format_args!("{} bits", to.bits), to.of(number).value);
        }
    }

    /// Of what an immediate assignment gives a variable, which may be a narrow output.
    pub fn check_fits_output(&mut self, value: &Expr, name: &str) {
        if let (Some(address @ Address { bits: 8 | 16, .. }), Some(number)) = (Address::of(name), self.known(value))
            && address.cut(number.value as i32) != number.value as i32
        {
            self.cut(value, format_args!("{name}"), address.cut(number.value as i32).into());
        }
    }

    fn cut(&mut self, value: &Expr, room: std::fmt::Arguments<'_>, left: i64) {
        let text = self.report.text(value.origin);
        self.report.warn(value.origin, format!("`{text}` does not fit in {room}, and becomes {left}"));
    }
}
