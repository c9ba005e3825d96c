//! `tactus console`, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, Mutex};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::running::{Running, eventually};

const SOURCE: &str = "PLISTDEF\nPLIST TANK = INT DOSE, MESS NOTE\nSEQUENCE MAIN\nHOLD\nASKING:\nWRITE 1 \"news #27#[2J\"\n\
    TEXT \"Press {BY}GO{C} now? #128#\"\nREAD DOSE\nHOLD\nENDSEQ\n";

struct Prompt {
    child: Child,
    keys: File,
    screen: Arc<Mutex<Vec<u8>>>,
}

impl Prompt {
    fn open(plant: &Running) -> Prompt {
        let prompt = Prompt::of(plant.folder.command(&["console", "--state", "state"]));
        prompt.shows("tactus> ");
        prompt
    }

    fn of(mut command: std::process::Command) -> Prompt {
        let far = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&far).and_then(|()| unlockpt(&far)).unwrap();
        let name = ptsname(&far, Vec::new()).unwrap();
        let near = || rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let child = command.env("TERM", "xterm").stdin(near()).stdout(near()).stderr(near()).spawn().unwrap();
        let prompt = Prompt { child, keys: far.into(), screen: Arc::default() };
        let (mut far, screen, mut bytes) = (prompt.keys.try_clone().unwrap(), Arc::clone(&prompt.screen), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(count @ 1..) = far.read(&mut bytes) {
                screen.lock().unwrap().extend(&bytes[..count]);
            }
        });
        prompt
    }

    /// And forgets all up to there.
    #[track_caller]
    fn shows(&self, wanted: &str) {
        eventually(&format!("it shows {wanted:?}"), || {
            let mut screen = self.screen.lock().unwrap();
            let found = screen.windows(wanted.len()).position(|part| part == wanted.as_bytes());
            found.map(|at| drop(screen.drain(..at + wanted.len()))).is_some()
        });
    }

    /// Until the prompt is back.
    #[track_caller]
    fn says(&mut self, keys: &str, wanted: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self.shows(wanted);
        self.shows("tactus> ");
    }
}

impl Drop for Prompt {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn it_completes_commands_and_names_and_remembers_them() {
    let plant = Running::of(SOURCE, "[tags]\nXV-101 = { kind = 'valve' }");
    plant.wait_for("JOB(1).STATE", "HELD");
    let mut prompt = Prompt::open(&plant);
    prompt.says("brea\t \t as\t\r", "job 1 will be held at label ASKING");
    prompt.says("set ta\t\t.do\t 7\r", "TANK(1).DOSE");
    prompt.says("forc\t xv\t.va\t 1\r", "XV-101.VAL");
    prompt.says("jobs --i\t he\t\r", "MAIN");
    prompt.says("load mai\t --dry\t\r", "nothing to change");
    prompt.says("star\t 2 ma\t\r", "job 2 is started on MAIN");
    prompt.says("get jo\t2).st\t\r", "HELD");
    prompt.says("token revoke secret\r", "error");
    plant.wait_for("TANK.DOSE", "7");

    Prompt::open(&plant).says("\x1b[A\r", "HELD");
    assert!(!plant.read(".home/tactus/history").contains("secret"));
}

#[test]
fn it_completes_nets_and_files_with_awkward_names() {
    let plant = Running::of(SOURCE, "");
    plant.folder.write("my nets (1)/guard.ic", "imm bit tripped = IX0.0;\nQX0.0 = tripped;\n");
    let mut prompt = Prompt::open(&plant);
    prompt.says("load my\tgu\t\r", "loaded as generation 2");
    prompt.says("net g\t tr\t\r", "guard.ic:1");
    prompt.says("get gu\ttr\t --json\r", "\"guard.tripped\"");
}

#[test]
fn ctrl_c_ends_a_watch_and_not_the_console() {
    let plant = Running::of(SOURCE, "");
    let mut prompt = Prompt::open(&plant);
    prompt.keys.write_all(b"watch TANK.DOSE\r").unwrap();
    prompt.shows("ends the watch");
    // What a terminal is sent once its keys are being read.
    prompt.shows("\x1b[?2004h");
    plant.run("set TANK.DOSE 6").ok();
    prompt.shows("TANK.DOSE = 6");
    prompt.says("\x03", "\n");
    prompt.says("jobs\r", "MAIN");
}

#[test]
fn it_shows_messages_questions_and_a_lost_connection_as_they_come() {
    let mut plant = Running::of(SOURCE, "");
    plant.wait_for("JOB(1).STATE", "HELD");
    let mut prompt = Prompt::open(&plant);
    plant.run("continue 1").ok();
    prompt.shows("job 1: news \\u{1b}[2J");
    prompt.says("", "job 1 ASKS: Press \x1b[1mGO\x1b[0m now?");
    prompt.says("answer 1 4\r", "has its answer");

    plant.stop("TERM");
    prompt.shows("NO CONNECTION");
    plant.start_again(&[]);
    prompt.shows("the controller is back");
}

#[test]
fn a_long_simulation_shows_its_progress_on_a_terminal() {
    let folder = crate::support::Folder::with(&[("main.casl", crate::running::COUNTER)]);
    let screen = Prompt::of(folder.command(&["sim", "main.casl", "--beats", "900000000000"]));
    screen.shows(" of 900000000000, ");
    screen.shows("of plant time");
}
