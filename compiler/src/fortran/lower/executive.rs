//! The procedures of Industrial Real-Time FORTRAN, less the functions for bits. Each is a service of the machine's
//! executive, and the simplified calls are general ones with some of their arguments settled.

use tactus_bytecode::{Comparison, Opcode, Service, Type};

use super::calls::{Actual, Actuals};
use super::places::{span, whole};
use super::values::Value;
use super::{Lower, counted};
use crate::builder::{Builds, Local, inputs, is};
use crate::fortran::ast::{Name, Ty};
use crate::ir::{Expr, Input};
use crate::report::{Each, Origin, Outcome};

/// Elements of a descriptor, and of a time.
const EIGHT: i32 = 8;

pub(super) struct Routine {
    name: &'static str,
    /// With none, it is EXIT.
    service: Option<Service>,
    /// A letter for each: `i` an INTEGER, `c` characters, `a` an array, `e` one of eight elements, `o` a variable that is
    /// written, `A` and `E` arrays that are, `n` the cause of waking and `m` the status.
    arguments: &'static str,
    /// What the service is given, if that is not just these.
    given: &'static [Given],
    pub result: Option<Ty>,
}

#[derive(Clone, Copy)]
enum Given {
    /// From 0.
    Argument(usize),
    Is(i32),
}

const fn plain(name: &'static str, service: Service, arguments: &'static str) -> Routine {
    Routine { name, service: Some(service), arguments, given: &[], result: None }
}

const fn simple(name: &'static str, service: Service, arguments: &'static str, given: &'static [Given]) -> Routine {
    Routine { given, ..plain(name, service, arguments) }
}

const fn function(name: &'static str, service: Service, result: Ty) -> Routine {
    Routine { result: Some(result), ..plain(name, service, "im") }
}

static ALL: &[Routine] = {
    use Given::{Argument as A, Is};
    use Service::*;
    &[
        plain("DATIM", DateAndTime, "E"),
        plain("CLOCK", Clock, "ooo"),
        plain("TASKID", Describe, "ciE"),
        plain("CREATE", Create, "em"),
        plain("KILL", Kill, "em"),
        plain("SKED", Schedule, "eiiaaim"),
        simple("STRT", Schedule, "em", &[A(0), Is(10), Is(0), Is(0), Is(0), Is(0)]),
        simple("STRTAT", Schedule, "eem", &[A(0), Is(11), Is(0), A(1), Is(0), Is(0)]),
        simple("STRTAF", Schedule, "eem", &[A(0), Is(12), Is(0), A(1), Is(0), Is(0)]),
        simple("CYCL", Schedule, "eem", &[A(0), Is(20), Is(0), Is(0), A(1), Is(0)]),
        simple("CYCLAT", Schedule, "eeem", &[A(0), Is(21), Is(0), A(1), A(2), Is(0)]),
        simple("CYCLAF", Schedule, "eeem", &[A(0), Is(22), Is(0), A(1), A(2), Is(0)]),
        simple("CON", Schedule, "eim", &[A(0), Is(33), A(1), Is(0), Is(0), Is(0)]),
        plain("DSKED", Unschedule, "eiim"),
        simple("DCON", Unschedule, "eim", &[A(0), Is(3), A(1)]),
        simple("CANCEL", Unschedule, "em", &[A(0), Is(2), Is(0)]),
        plain("SUSPND", Suspend, "iianm"),
        simple("HOLD", Suspend, "im", &[Is(3), A(0), Is(0)]),
        simple("DELAY", Suspend, "em", &[Is(2), Is(0), A(0)]),
        plain("POST", Post, "im"),
        plain("CLEAR", Clear, "im"),
        function("TESTEM", Test, Ty::Logical),
        plain("MKEM", Mask, "im"),
        plain("UNMKEM", Unmask, "im"),
        plain("LOCK", Lock, "im"),
        plain("UNLOCK", Unlock, "im"),
        function("TLOCK", TryLock, Ty::Logical),
        plain("PRESEM", Preset, "iim"),
        plain("WAITS", Wait, "iim"),
        plain("SIGNAL", Signal, "iim"),
        function("IRDSEM", Count, Ty::Integer),
        Routine { service: None, ..plain("EXIT", Kill, "") },
        plain("AISQW", AnalogInSequence, "iaAm"),
        plain("AIRDW", AnalogIn, "iaAm"),
        plain("AOW", AnalogOut, "iaam"),
        plain("DIW", DigitalIn, "iaAm"),
        plain("DOMW", Pulse, "iaaim"),
        plain("DOLW", Latch, "iaaam"),
        plain("CFILW", MakeFile, "ciim"),
        plain("DFILW", DeleteFile, "cm"),
        plain("OPENW", OpenFile, "icim"),
        plain("CLOSEW", CloseFile, "im"),
        plain("MODAPW", ChangeAccess, "iim"),
    ]
};

pub(super) fn find(name: &str) -> Option<&'static Routine> {
    ALL.iter().find(|it| it.name == name)
}

fn type_of(letter: char) -> Ty {
    if letter == 'c' { Ty::Character } else { Ty::Integer }
}

impl Routine {
    /// Its result and its arguments.
    pub fn as_procedure(&self) -> (Option<Ty>, Vec<Ty>) {
        (self.result, self.arguments.chars().map(type_of).collect())
    }
}

impl Lower<'_, '_> {
    /// A copy of what is only read, as another task may change that while this one waits; a reference to anything else.
    fn service_argument(&mut self, name: &Name, letter: char, (actual, origin): (Actual, Origin)) -> Outcome<Local> {
        let (wanted, is_eight) = (type_of(letter), matches!(letter, 'e' | 'E'));
        match actual {
            Actual::Stored(stored, _) if stored.ty != wanted => Err(self.wrong_type(origin, wanted, stored.ty)),
            Actual::Stored(stored, _)
                if is_eight && !stored.refers && stored.extent.1 < EIGHT as u32 && whole(&stored.at).is_some() =>
            {
                Err(self.report.error(origin, format!("{name} takes an array of {EIGHT} INTEGERs here")))
            }
            Actual::Stored(stored, _) if !matches!(letter, 'i' | 'c') => Ok(self.reference(&stored)),
            _ if is_eight => Err(self.report.error(origin, format!("{name} takes an array of {EIGHT} INTEGERs here"))),
            _ if !matches!(letter, 'i' | 'c' | 'a') => {
                Err(self.report.error(origin, format!("{name} writes this argument, so it must be a variable")))
            }
            actual => match self.value_of(actual, origin)? {
                value if value.ty == wanted => Ok(self.keep(value.first)),
                value => Err(self.wrong_type(origin, wanted, value.ty)),
            },
        }
    }

    fn serve(&mut self, service: Service, with: Vec<Local>) -> Local {
        let status = self.scalar(Type::Int);
        self.op(
            Opcode::Executive,
            inputs![status.itself(), Input::raw(service), Input::List(with.into_iter().map(span).collect())],
        );
        status
    }

    pub(super) fn ask_executive(&mut self, name: &Name, routine: &Routine, actuals: Actuals) -> Outcome<Option<Value>> {
        let Routine { service, arguments, given, result, .. } = *routine;
        if actuals.len() != arguments.len() {
            let wanted = counted(arguments.len(), "argument");
            return Err(self
                .report
                .error(name.origin, format!("{name} takes {wanted}, and is given {}", actuals.len())));
        }
        let Some(service) = service else {
            self.end_task();
            return Ok(None);
        };
        let all = self.each(arguments.chars().zip(actuals), |this, (letter, actual)| {
            this.service_argument(name, letter, actual)
        })?;
        let own = arguments.chars().zip(&all).filter(|(letter, _)| given.is_empty() && !matches!(letter, 'm' | 'n'));
        let mut with: Vec<Local> = own.map(|(_, local)| *local).collect();
        with.extend(given.iter().map(|given| match *given {
            Given::Argument(n) => all[n],
            Given::Is(number) => self.keep(number),
        }));
        let value = result.map(|ty| (ty, self.keep(0)));
        with.extend(value.map(|(_, value)| value));
        let status = self.serve(service, with);
        if let Some(n) = arguments.find('n') {
            self.when(is(status, Comparison::Eq, 1), |this| _ = this.serve(Service::Cause, vec![all[n]]));
        }
        arguments.find('m').into_iter().for_each(|m| self.set(all[m], status));
        Ok(value.map(|(ty, value)| Value::of(ty, Expr::from(value))))
    }
}
