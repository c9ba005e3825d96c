//! Procedures in C libraries, for RTL and XCALL. `hal/tactus.h` is their side of it.
//!
//! Nothing can be proved of a library. It is trusted as the plant file is, which names it.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use libloading::Library;
use tactus_vm::{Foreign, Value};

/// `tactus_value`.
#[repr(C)]
#[derive(Clone, Copy)]
struct Register {
    kind: i32,
    value: f64,
}

const INT: i32 = 0;
const NUM: i32 = 1;
const BITS: i32 = 2;
const OTHER: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// `int f(tactus_value x[4])`
    Registers,
    /// `double f(double, ...)` with 1 to 4 parameters, from X1 on. The result goes to X1.
    Doubles(usize),
}

#[derive(Clone, Copy, Debug)]
enum Function {
    Registers(unsafe extern "C" fn(*mut Register) -> i32),
    One(unsafe extern "C" fn(f64) -> f64),
    Two(unsafe extern "C" fn(f64, f64) -> f64),
    Three(unsafe extern "C" fn(f64, f64, f64) -> f64),
    Four(unsafe extern "C" fn(f64, f64, f64, f64) -> f64),
}

#[derive(Clone, Debug)]
pub struct Native {
    function: Function,
    /// Keeps `function` in memory.
    _library: Arc<Library>,
}

fn reason(error: libloading::Error) -> String {
    std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
}

impl Native {
    pub fn open(library: &Path, symbol: &str, convention: Convention) -> Result<Native, String> {
        // SAFETY: the plant file vouches for the library, and for the function having the type that it names.
        unsafe {
            let library = Library::new(library).map_err(reason)?;
            let function = match convention {
                Convention::Registers => library.get(symbol).map(|found| Function::Registers(*found)),
                Convention::Doubles(1) => library.get(symbol).map(|found| Function::One(*found)),
                Convention::Doubles(2) => library.get(symbol).map(|found| Function::Two(*found)),
                Convention::Doubles(3) => library.get(symbol).map(|found| Function::Three(*found)),
                Convention::Doubles(_) => library.get(symbol).map(|found| Function::Four(*found)),
            };
            Ok(Native { function: function.map_err(reason)?, _library: Arc::new(library) })
        }
    }

    fn call(&self, x: &mut [Value; 4]) -> Result<(), String> {
        let mut registers = x.each_ref().map(|value| match *value {
            Value::Int(value) => Register { kind: INT, value: value.into() },
            Value::Num(value) => Register { kind: NUM, value: value.into() },
            Value::Bits(bits) => Register { kind: BITS, value: bits.into() },
            Value::Tag(_) | Value::Text(_) | Value::Long(_) | Value::Double(_) => Register { kind: OTHER, value: 0.0 },
        });
        let number = |n: usize| x[n].number().map_err(|why| format!("X{}: {why}", n + 1));
        // SAFETY: the library is loaded, the function has this type as `open` was told, and the pointer is
        // to the four registers that it expects.
        let result = unsafe {
            match self.function {
                Function::Registers(function) => match function(registers.as_mut_ptr()) {
                    0 => None,
                    status => return Err(format!("it failed with status {status}")),
                },
                Function::One(function) => Some(function(number(0)?)),
                Function::Two(function) => Some(function(number(0)?, number(1)?)),
                Function::Three(function) => Some(function(number(0)?, number(1)?, number(2)?)),
                Function::Four(function) => Some(function(number(0)?, number(1)?, number(2)?, number(3)?)),
            }
        };
        let mut results = x.clone();
        match result {
            Some(value) => results[0] = checked(1, Register { kind: NUM, value })?,
            None => {
                for (n, register) in registers.into_iter().enumerate().filter(|(_, register)| register.kind != OTHER) {
                    results[n] = checked(n + 1, register)?;
                }
            }
        }
        *x = results;
        Ok(())
    }
}

fn checked(n: usize, Register { kind, value }: Register) -> Result<Value, String> {
    match kind {
        INT if f64::from(value.round() as i32) == value.round() => Ok(Value::Int(value.round() as i32)),
        NUM if (value as f32).is_finite() => Ok(Value::Num(value as f32)),
        BITS if f64::from(value as u32) == value => Ok(Value::Bits(value as u32)),
        INT | NUM | BITS => Err(format!("it gave {value} for X{n}, which does not fit its type")),
        _ => Err(format!("it gave X{n} the type {kind}, and there is no such type")),
    }
}

/// By the procedure's name, in upper case.
#[derive(Clone, Debug, Default)]
pub struct Natives(pub BTreeMap<String, Native>);

impl Foreign for Natives {
    fn call(&mut self, name: &str, x: &mut [Value; 4]) -> Result<(), String> {
        self.0.get(name).ok_or("its library is not loaded")?.call(x)
    }
}
