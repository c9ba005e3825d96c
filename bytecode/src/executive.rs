//! What `Executive`, `OnUnit` and the instructions for records can be asked to do.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::types::named;

named! {
    /// For `Executive`. Each has the arguments of the procedure that it is named for, less the status; a function's
    /// value comes last. `CAUSE` gives the `n` of the last `SUSPND`.
    Service {
        DateAndTime = "DATIM", Clock = "CLOCK", Describe = "TASKID", Create = "CREATE", Kill = "KILL",
        Schedule = "SKED", Unschedule = "DSKED", Suspend = "SUSPND", Cause = "CAUSE", Post = "POST", Clear = "CLEAR",
        Test = "TESTEM", Mask = "MKEM", Unmask = "UNMKEM", Lock = "LOCK", Unlock = "UNLOCK", TryLock = "TLOCK",
        Preset = "PRESEM", Wait = "WAITS", Signal = "SIGNAL", Count = "IRDSEM", AnalogInSequence = "AISQW",
        AnalogIn = "AIRDW", AnalogOut = "AOW", DigitalIn = "DIW", Pulse = "DOMW", Latch = "DOLW", MakeFile = "CFILW",
        DeleteFile = "DFILW", OpenFile = "OPENW", CloseFile = "CLOSEW", ChangeAccess = "MODAPW",
    }
}

named! {
    /// For `OnUnit`. Its first argument is the unit, or for `InquireFile` the name. `Open` goes on with [`OPEN`] and
    /// `Close` with the status, each an empty text or 0 if it is not given. An inquiry goes on with an array for
    /// [`INQUIRED_NUMBERS`] and one for [`INQUIRED_TEXTS`].
    UnitAction {
        Open = "OPEN", Close = "CLOSE", Rewind = "REWIND", Backspace = "BACKSPACE", Endfile = "ENDFILE",
        InquireUnit = "INQUIRE by unit", InquireFile = "INQUIRE by file",
    }
}

pub const OPEN: [&str; 7] = ["FILE", "STATUS", "ACCESS", "FORM", "BLANK", "POSITION", "RECL"];
/// The first three are flags.
pub const INQUIRED_NUMBERS: [&str; 6] = ["EXIST", "OPENED", "NAMED", "NUMBER", "RECL", "NEXTREC"];
pub const INQUIRED_TEXTS: [&str; 8] =
    ["NAME", "ACCESS", "SEQUENTIAL", "DIRECT", "FORM", "FORMATTED", "UNFORMATTED", "BLANK"];

named! {
    /// For `Commence`. An internal file is given as its text to be read, and as its length to be written.
    Medium { Sequential = "sequential", Direct = "direct", Internal = "internal" }
}

named! {
    /// For `Commence`.
    Styling { Formatted = "formatted", Listed = "list-directed", Unformatted = "unformatted" }
}

named! {
    /// For `Convey`. A COMPLEX is two NUMs, and a LOGICAL an INT.
    Datum {
        Integer = "INTEGER", Real = "REAL", Double = "DOUBLE PRECISION", Complex = "COMPLEX", Logical = "LOGICAL",
        Character = "CHARACTER",
    }
}

/// `None` on overflow, and for zero to a negative power. Any other negative power is a quotient, truncated.
pub fn whole_power(base: i32, exponent: i32) -> Option<i32> {
    match (base, u32::try_from(exponent)) {
        (1, _) => Some(1),
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        (_, Ok(exponent)) => base.checked_pow(exponent),
        (_, Err(_)) => (base != 0).then_some(0),
    }
}
