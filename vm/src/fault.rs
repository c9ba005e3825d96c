//! What can go wrong in a job, and the number that ERROR then holds.

use std::fmt;

use tactus_bytecode::Real;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<(ErrorCode, String)>);

impl Fault {
    #[cold]
    pub(crate) fn new(code: ErrorCode, message: impl Into<String>) -> Fault {
        Fault(Box::new((code, message.into())))
    }

    pub fn code(&self) -> ErrorCode {
        self.0.0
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
