//! Industrial Real-Time FORTRAN. `tests/cases/fortran` has the language, and its scenarios.

mod diagnostics;
mod faults;
mod files;
mod procedures;
mod properties;
mod states;

use crate::checkpoints::restart;
use crate::support::{Folder, simulate};

/// Lays out statements, which have `|` between them and may begin with a label, in fixed form.
pub fn cards(statements: &str) -> String {
    let card = |statement: &str| {
        let (label, rest) = statement.split_at(statement.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
        let rest: Vec<char> = rest.trim().chars().collect();
        format!("{label:<6}{}\n", rest.chunks(66).map(String::from_iter).collect::<Vec<String>>().join("\n     +"))
    };
    statements.split('|').map(str::trim).filter(|it| !it.is_empty()).map(card).collect()
}

const PLANT: &str = "heartbeat = '1s'
modules = ['main.f']
[tags]
A1 = { kind = 'analog', initial = 12.5 }
A2 = { kind = 'analog', initial = -3.25 }
D0 = { kind = 'digital', initial = 1 }
D1 = { kind = 'digital' }
D2 = { kind = 'digital', initial = 1 }
V = { kind = 'valve' }
TIC = { kind = 'loop', measurement = 'A1', setpoint = 40 }
[ports]
1 = 'A1'
2 = { tag = 'A2', scale = 100 }
3 = { tag = 'TIC', attribute = 'INSE' }
10 = ['D0', 'D1', 'D2']
11 = 'V'";

/// `IA` and `IB` describe the tasks, which are more urgent than the PROGRAM, and `S(1, n)` is `n` seconds.
const DECLARED: &str = "INTEGER IA(8), IB(8), S(8, 0:20), T(8), J(4), K(4), L(4) | COMMON /C/ IA, IB, S, N";
const HELPERS: &str = "
    SUBROUTINE SAY(WHAT) | CHARACTER*(*) WHAT | CALL CLOCK(NOW, K1, K2) | PRINT '(A, I0)', WHAT // '@', NOW / K1 | END |
    SUBROUTINE SHOW(M) | PRINT '(I0)', M | END | SUBROUTINE TELL(L) | LOGICAL L | PRINT '(L1)', L | END";

/// A PROGRAM and two tasks, A and B, that have been created. With no statements of its own, a task says its name.
#[derive(Clone, Copy, Default)]
pub struct Trial<'a> {
    pub main: &'a str,
    pub a: &'a str,
    pub b: &'a str,
    /// Each with the beat that it comes after. What a `get` or a `job` gives is part of the result.
    pub commands: &'a [(u64, &'a str)],
}

impl Trial<'_> {
    fn source(&self) -> String {
        let task = |name: &str, body: &str| match body {
            "" => format!("SUBROUTINE {name} | CALL SAY('{name}') | END"),
            _ => format!("SUBROUTINE {name} | {DECLARED} | {body} | END"),
        };
        let start = "DO 999 I = 0, 20 | 999 S(3, I) = I | CALL TASKID('A', 10, IA) | CALL CREATE(IA, M) |
            CALL TASKID('b', 20, IB) | CALL CREATE(IB, M)";
        let (a, b) = (task("A", self.a), task("B", self.b));
        cards(&format!("PROGRAM MAIN | {DECLARED} | {start} | {} | END | {a} | {b} | {HELPERS}", self.main))
    }

    /// What it says in 12 beats, with blanks between the lines. It says the same if it is restarted before each.
    #[track_caller]
    pub fn said(self) -> String {
        let [steady, restarted] = [false, true].map(|restarts| {
            let folder = Folder::with(&[("plant.toml", PLANT), ("main.f", &self.source()), ("files/there", "7\n")]);
            let project = folder.project();
            let (mut sim, mut said) = (simulate(&project).unwrap(), String::new());
            for beat in 1..=12 {
                restarts.then(|| restart(&mut sim, &project));
                sim.keep_files_in(folder.path("files"));
                sim.run(1).unwrap();
                said += &std::mem::take(&mut *sim.terminal.0.lock().unwrap());
                for (_, command) in self.commands.iter().filter(|(after, _)| *after == beat) {
                    let reply = sim.command(command, "").unwrap_or_else(|why| panic!("{command}: {why}")).text;
                    said.extend((command.starts_with("get") || command.starts_with("job")).then(|| reply + " "));
                    sim.terminal.0.lock().unwrap().clear();
                }
            }
            let own = said.lines().filter(|line| !line.ends_with("has bad quality"));
            own.flat_map(str::split_whitespace).collect::<Vec<&str>>().join(" ")
        });
        assert_eq!(steady, restarted);
        steady
    }
}

/// A test for each row: the parts of a [`Trial`], and what it says.
macro_rules! trials {
    ($($name:ident: $($part:ident = $value:expr),+ => $said:expr;)*) => {$(
        #[test]
        #[allow(clippy::needless_update)]
        fn $name() {
            assert_eq!(super::Trial { $($part: $value,)+ ..Default::default() }.said(), $said);
        }
    )*};
}

use trials;
