//! Whole numbers as C has them: they wrap, and may be taken without a sign.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::types::named;

named! {
    /// A comparison gives 1 or 0.
    WholeOperation {
        Add = "+", Sub = "-", Mul = "*", Div = "/", Rem = "%", And = "&", Or = "|", Xor = "^", Left = "<<",
        Right = ">>", Equal = "==", Unequal = "!=", Below = "<", AtMost = "<=",
        UnsignedDiv = "u/", UnsignedRem = "u%", UnsignedRight = "u>>", UnsignedBelow = "u<", UnsignedAtMost = "u<=",
        ExactAdd = "exact +", ExactSub = "exact -", ExactMul = "exact *", ExactDiv = "exact /", ExactPower = "exact **",
    }
}

macro_rules! on {
    ($name:ident, $signed:ty, $unsigned:ty) => {
        /// `None` on division by zero, and if an exact result does not fit or is not whole. A shift counts modulo the width.
        #[inline(always)]
        pub fn $name(self, a: $signed, b: $signed) -> Option<$signed> {
            use WholeOperation::*;
            let (x, y) = (a as $unsigned, b as $unsigned);
            Some(match self {
                Add => a.wrapping_add(b),
                Sub => a.wrapping_sub(b),
                Mul => a.wrapping_mul(b),
                Div => (b != 0).then(|| a.wrapping_div(b))?,
                Rem => (b != 0).then(|| a.wrapping_rem(b))?,
                And => a & b,
                Or => a | b,
                Xor => a ^ b,
                Left => a.wrapping_shl(b as u32),
                Right => a.wrapping_shr(b as u32),
                Equal => (a == b).into(),
                Unequal => (a != b).into(),
                Below => (a < b).into(),
                AtMost => (a <= b).into(),
                UnsignedDiv => x.checked_div(y)? as $signed,
                UnsignedRem => x.checked_rem(y)? as $signed,
                UnsignedRight => x.wrapping_shr(b as u32) as $signed,
                UnsignedBelow => (x < y).into(),
                UnsignedAtMost => (x <= y).into(),
                ExactAdd => a.checked_add(b)?,
                ExactSub => a.checked_sub(b)?,
                ExactMul => a.checked_mul(b)?,
                ExactDiv => a.checked_div(b)?,
                ExactPower if a == 1 || a == -1 => a.pow((b & 1) as u32),
                ExactPower => a.checked_pow(u32::try_from(b).ok()?)?,
            })
        }
    };
}

impl WholeOperation {
    on!(on_ints, i32, u32);
    on!(on_longs, i64, u64);
}
