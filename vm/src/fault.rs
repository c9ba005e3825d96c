//! What can go wrong in a job, and the number that ERROR then holds.

use std::fmt;

use tactus_bytecode::{Exception, Real};

/// Programs test these numbers, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    // Faults: the job is held at the statement.
    Overflow = 1,
    DivisionByZero = 2,
    Subscript = 3,
    Instance = 4,
    Type = 5,
    Tag = 6,
    Budget = 7,
    Depth = 8,
    Value = 9,
    Label = 10,
    Procedure = 11,
    Limit = 12,
    // Job-control errors: the job goes on.
    JobInUse = 20,
    JobFree = 21,
    JobState = 22,
    UnknownLabel = 23,
    UnknownSequence = 24,
    JobNumber = 25,
}

/// The number is an [`ErrorCode`], or with `true` that of an exception.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<((i32, bool), String)>);

impl Fault {
    #[cold]
    pub(crate) fn new(code: ErrorCode, message: impl Into<String>) -> Fault {
        Fault(Box::new(((code as i32, false), message.into())))
    }

    /// With any number, as a program may choose its own.
    #[cold]
    pub(crate) fn raised(number: i32, message: impl Into<String>) -> Fault {
        Fault(Box::new(((number, true), message.into())))
    }

    /// The inverse of [`Fault::exception_number`].
    #[cold]
    pub(crate) fn numbered(number: i32, message: &str) -> Fault {
        Fault(Box::new(((number.saturating_abs(), number >= 0), message.to_owned())))
    }

    /// `what` is the thing that it concerns.
    #[cold]
    pub(crate) fn about(exception: Exception, what: impl fmt::Display) -> Fault {
        Fault::raised(exception as i32, format!("{what}: {}", exception.meaning()))
    }

    pub fn is(&self, code: ErrorCode) -> bool {
        self.0.0 == (code as i32, false)
    }

    pub(crate) fn is_exception(&self) -> bool {
        self.0.0.1
    }

    /// What ERROR is set to.
    pub(crate) fn number(&self) -> i32 {
        self.0.0.0
    }

    /// As a handler sees it: the machine's own faults are negative, since the standard keeps the positive numbers.
    pub(crate) fn exception_number(&self) -> i32 {
        if self.is_exception() { self.number() } else { -self.number() }
    }

    #[cold]
    pub(crate) fn overflow() -> Fault {
        Fault::new(ErrorCode::Overflow, "INT overflow")
    }

    #[cold]
    pub(crate) fn division_by_zero() -> Fault {
        Fault::new(ErrorCode::DivisionByZero, "division by zero")
    }

    #[cold]
    pub(crate) fn too_large(value: f32) -> Fault {
        Fault::new(ErrorCode::Overflow, format!("INT overflow: {} does not fit", Real(value)))
    }

    #[cold]
    pub(crate) fn subscript(index: i64, len: u32) -> Fault {
        Fault::new(ErrorCode::Subscript, format!("the subscript {index} is outside 1 to {len}"))
    }

    /// Only a damaged module can use an instance that it was never given.
    #[cold]
    pub(crate) fn no_such_cell() -> Fault {
        Fault::new(ErrorCode::Instance, "there is no such instance")
    }
}

impl From<Exception> for Fault {
    #[cold]
    fn from(exception: Exception) -> Fault {
        Fault::raised(exception as i32, exception.meaning())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.1)
    }
}

impl std::error::Error for Fault {}

impl From<Fault> for String {
    fn from(fault: Fault) -> String {
        fault.0.1
    }
}
