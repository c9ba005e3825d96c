//! What the library's instructions can be asked to do.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::types::named;

named! {
    /// For `Apply`. Characters are counted from 1, and a function takes an INT or a DOUBLE for any number.
    Function {
        Length = "LEN", Concatenate = "&", Slice = "SLICE", Splice = "SPLICE", Compare = "COMPARE", Position = "POS",
        Lower = "LCASE$", Upper = "UCASE$", TrimLeft = "LTRIM$", TrimRight = "RTRIM$", Repeat = "REPEAT$",
        Character = "CHR$", Ordinal = "ORD", NumberText = "STR$", TextNumber = "VAL", PatternText = "BSTR$",
        PatternNumber = "BVAL", Using = "USING$", Quote = "QUOTE", Misfit = "MISFIT", Datum = "DATUM",
        TimeText = "TIME$", DateText = "DATE$", Time = "TIME", Date = "DATE", Seconds = "SECONDS", Random = "RND",
        Randomize = "RANDOMIZE", Pad = "PAD", EqualPadded = "EQUAL", LongOf = "LONG", DoubleOf = "DOUBLE",
        WholePower = "**", LogicalShift = "ISHL", ArithmeticShift = "ISHA", CircularShift = "ISHC", Bit = "BIT",
        Substring = "SUBSTRING", ComparePadded = "COMPARE PADDED", BitsOfNum = "BITS OF NUM",
        NumOfBits = "NUM OF BITS", HalfOfDouble = "HALF OF DOUBLE", DoubleOfHalves = "DOUBLE OF HALVES",
        ComplexQuotient = "COMPLEX /", ComplexPower = "COMPLEX **", ComplexRoot = "CSQRT", ComplexExp = "CEXP",
        ComplexLog = "CLOG", ComplexSin = "CSIN", ComplexCos = "CCOS",
    }
}

named! {
    /// For `Put`: the item itself, or a move to the next zone, to the column that the item gives, or to a new line.
    Placing { Item = "item", Zone = "zone", Tab = "tab", Line = "line" }
}

named! {
    /// For `File`. Only those that open take a name.
    FileAction {
        OpenInput = "open for input", OpenOutput = "open for output", OpenBoth = "open for both", Close = "close",
        Erase = "erase", ToStart = "to the start", ToEnd = "to the end",
    }
}

named! {
    /// For `Schedule`. A task has one schedule to activate it and one to continue it, and any number of further ones.
    Planned { Activation = "activation", FurtherActivation = "further activation", Continuation = "continuation" }
}

named! {
    /// For `Steer`.
    Steering {
        Activate = "activate", Terminate = "terminate", Suspend = "suspend", Continue = "continue", Prevent = "prevent",
    }
}

named! {
    /// For `Resume`: go on past the statement that faulted, or in the call that caught the fault; or pass the fault up.
    Resumption { Return = "return", Stay = "stay", Decline = "decline" }
}
