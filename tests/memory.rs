//! What the controller allocates, as counted by an allocator of its own. That is why this is a program of its own.
#![allow(unsafe_code)]

#[allow(dead_code)]
#[path = "suite/site/broker.rs"]
mod broker;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicIsize, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use tactus_controller::{Devices, Live, Project};

struct Counting;

static ON_THE_HEARTBEAT: AtomicU64 = AtomicU64::new(0);
static HELD_BY_ALL: AtomicIsize = AtomicIsize::new(0);

/// Those two count for the whole program.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|failed| failed.into_inner())
}

thread_local! {
    static BYTES_HELD: Cell<isize> = const { Cell::new(0) };
}

fn is_heartbeat() -> bool {
    let mut name = [0_u8; 16];
    // SAFETY: a thread's name takes at most 16 bytes.
    unsafe { libc::prctl(libc::PR_GET_NAME, name.as_mut_ptr()) };
    name.starts_with(b"heartbeat\0")
}

// SAFETY: all is left to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ON_THE_HEARTBEAT.fetch_add(is_heartbeat().into(), Ordering::Relaxed);
        BYTES_HELD.set(BYTES_HELD.get() + layout.size() as isize);
        HELD_BY_ALL.fetch_add(layout.size() as isize, Ordering::Relaxed);
        // SAFETY: as for this function.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES_HELD.set(BYTES_HELD.get() - layout.size() as isize);
        HELD_BY_ALL.fetch_sub(layout.size() as isize, Ordering::Relaxed);
        // SAFETY: as for this function.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn folder_with(source: &str, plant: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.casl"), source).unwrap();
    std::fs::write(folder.path().join("net.ic"), NET).unwrap();
    std::fs::write(folder.path().join("tasks.bas"), TASKS).unwrap();
    std::fs::write(folder.path().join("cycle.prl"), CYCLE).unwrap();
    std::fs::write(folder.path().join("scan.f"), SCAN).unwrap();
    std::fs::write(
        folder.path().join("plant.toml"),
        format!("modules = ['main.casl', 'net.ic', 'tasks.bas', 'cycle.prl', 'scan.f']\nstart = ['1 MAIN', '90000 METER', '91000 FIRST', '89000 BOSS']\n{plant}"),
    )
    .unwrap();
    folder
}

const PLANT: &str = "heartbeat = '1ms'
[tags]
V = { kind = 'valve' }
L = { kind = 'analog', limits = [-1, 1e9], sim = { rate = { V = 5 } } }
OUT = { kind = 'analog' }
T = { kind = 'analog', smoothing = '1s', sim = { follows = { OUT = 100 }, lag = '1s' } }
TIC = { kind = 'loop', measurement = 'T', output = 'OUT', setpoint = 50, integral = 1, auto = true }
LAMP = { kind = 'digital' }
[ports]
1 = 'T'
2 = 'LAMP'";

const NET: &str = "
%{ int recent[4]; int next(int n) { return (n + 1) % 4; } %}
imm timer t = TIMER(TX0.4, ~TX0.4);
immC int at;
QB0 = SH(QB0 + 1, CLOCK(TX0.4)) + at;
QX0.0 = D(TX0.5, t, 2) ^ SRT(TX0.4, t);
switch (QB0 / 2) { default: recent[at = next(at)] = QB0; }";

/// It makes no new text, as that takes memory.
const TASKS: &str = "
10 STRUCTURE PAIR: STRING, NUMERIC(2)
20 MESSAGE LINK OF PAIR
30 SHARED LAST(1) OF PAIR
100 PARACT METER
110   START LOGGER
120   LET V(1) = SQR(V(1) + 2)
130   SEND TO LINK FROM \"level\", V() TIMEOUT 5
140   WAIT EVENT DONE
150   WAIT DELAY 0
160   GOTO 110
170   DIM V(2)
180 END PARACT
200 PARACT LOGGER URGENCY 5
210   DIM V(2)
220   RECEIVE FROM LINK TO N$, V()
230   PUT TO LAST(1) FROM N$, V()
240   PRINT N$; V(1)
250   SIGNAL DONE
260 END PARACT";

const CYCLE: &str = "
MODULE(cycle); SYSTEM; so: StdOut; level: TAG('L');
PROBLEM;
SPC so DATION OUT ALPHIC, level DATION IN BASIC;
DCL ready SEMA, reading FLOAT;
sample: TASK; TAKE reading FROM level; RELEASE ready; END;
first: TASK MAIN;
  ALL 0.002 SEC ACTIVATE sample;
  REPEAT REQUEST ready; PUT NOW, reading TO so BY T(12,3), F(12,2), SKIP; AFTER 0 SEC RESUME; END;
END;
MODEND;";

const SCAN: &str = "
      PROGRAM BOSS
      INTEGER ID(8), T(8)
      DATA T /1, 7*0/
      CALL TASKID('SCAN', 5, ID)
      CALL CREATE(ID, M)
      CALL PRESEM(1, 0, M)
      CALL CYCL(ID, T, M)
   10 CALL HOLD(3, M)
      CALL WAITS(1, 1, M)
      CALL DOMW(1, 2, 1, 1, M)
      GO TO 10
      END
      SUBROUTINE SCAN
      CALL LOCK(1, M)
      CALL AIRDW(1, 1, K, M)
      WRITE (6, 10) K, SQRT(K + 2.), 'ok'
   10 FORMAT (I6, F8.3, 1X, A)
      CALL POST(3, M)
      CALL SIGNAL(1, 1, M)
      END";

const BUSY: &str = r#"
PLISTDEF
PLIST S = INT ROUNDS, NUM(4) R, MESS NOTE
SEQNUM
STROKE(MESS) S
SEQUENCE MAIN
TOP:
  CHECK DIVERT TOP 'L
  TIMEOUT TOP 600
  START 2 HELPER
  CALL STROKE("stroke") S(1)
  ROUNDS = ROUNDS + 1
  GOTO TOP
ENDSEQ
SEQUENCE STROKE(MESS WHAT) P
  IDENT2 WHAT
  OPENCK 'V
  P.R(2) = 'TIC.MVE * 2
  P.NOTE = WHAT
  X1 = P.R(2)
  XCALL ABS
  TEXT WHAT
  PRINT X1
  WRITE 1 WHAT, X1, 'V
  IFNOT 'V.OPN IS 1 5
  END
  CLOSECK 'V
  DELAYS 0
ENDSEQ
SEQUENCE HELPER
  LOCAL INT(20) A
  A(3) = ME
ENDSEQ
"#;

#[test]
fn a_steady_beat_allocates_nothing() {
    let _alone = alone();
    let folder = folder_with(BUSY, PLANT);
    let project = Project::open(folder.path().to_str().unwrap()).unwrap();
    let plant = Live::start(project, Devices::Real, ()).unwrap();
    let rounds = || plant.command("get S.ROUNDS", "").unwrap().json["value"].as_u64().unwrap();
    // A command may allocate, so none is given between two counts. The first stretch is for warming up.
    let stretches = (7..16).map(|power| {
        let (first, before) = (rounds(), ON_THE_HEARTBEAT.load(Ordering::Relaxed));
        std::thread::sleep(Duration::from_millis(1 << power));
        (ON_THE_HEARTBEAT.load(Ordering::Relaxed) - before, rounds() - first)
    });
    // The errand channel allocates when the thread first sleeps on it, which on a busy machine may be much later.
    let mut counts = stretches.filter(|(_, rounds)| *rounds >= 20).map(|(count, _)| count).skip(1).take(3);
    assert!(counts.any(|count| count == 0));
    assert!(ON_THE_HEARTBEAT.load(Ordering::Relaxed) > 0, "the heartbeat thread is not being counted");
    assert_eq!(plant.command("get JOB(1).ERROR", "").unwrap().text, "0");
}

#[test]
fn a_waiting_job_takes_under_512_bytes() {
    let _alone = alone();
    const JOBS: isize = 20_000;
    let source = format!(
        "SEQUENCE MAIN\nPAUSE\nREPEAT {JOBS}\nSTART SLEEPER\nFINISH\nENDSEQ\n\
         SEQUENCE SLEEPER\nLOCAL INT A, B, C, NUM D, E, PLAD F\nDELAYM 60\nENDSEQ\n"
    );
    let mut plant = tactus::Simulation::open(folder_with(&source, "").path().join("main.casl")).unwrap();
    let before = BYTES_HELD.get();
    plant.run(3).unwrap();
    assert_eq!(plant.command("get JOB(20001).STATE").unwrap().text(), "DELAYED");
    let each = (BYTES_HELD.get() - before) / JOBS;
    println!("a waiting job takes {each} bytes");
    assert!((100..512).contains(&each), "{each}");
}

/// It counts in N, posts event 1 and passes messages to the other, and a hundred tags rise.
fn on_the_site(broker: &broker::Broker, [name, other]: [&str; 2], modbus: u16) -> Live {
    let source = "PLISTDEF\nPLIST S = INT N\nSEQUENCE MAIN\nTOP:\nN = N + 1\nEVENT 1\nGOTO TOP\nENDSEQ\n";
    let tasks = format!(
        "10 STRUCTURE PAIR: STRING, NUMERIC\n20 SHARED GOT\n30 PROCESS EVENT E \"EVENT(2)\"
         40 MESSAGE FROM {name}1 GIVE TO {other}2 TAKE OF PAIR\n50 MESSAGE FROM {other}1 GIVE TO {name}2 TAKE OF PAIR
         100 PARACT {name}1\n110 START {name}2\n120 SEND TO GIVE FROM \"text\", 1\n130 GOTO 120\n140 END PARACT
         200 PARACT {name}2\n210 CONNECT EVENT E\n220 RECEIVE FROM TAKE TO T$, X\n230 LET N = N + X\n240 PUT TO GOT FROM N
         250 GOTO 220\n260 END PARACT"
    );
    let rising: String =
        (0..100).map(|n| format!("R{n} = {{ kind = 'analog', sim = {{ rate = {{ ON = 1 }} }} }}\n")).collect();
    let plant = format!(
        "heartbeat = '2ms'\nmodules = ['main.casl', 'tasks.bas']\nstart = ['1 MAIN']
         [mqtt]\nbroker = 'mqtt://127.0.0.1:{}'\nname = '{name}'
         publish = ['R*', 'S.N', 'EVENT(1)', 'JOB(1).STATE', 'JOB(1).LABEL', 'JOB(1).SEQUENCE', 'JOB(9).LINE', 'TASKS.GOT']
         [devices.{other}]\ndriver = 'mqtt'\ntimeout = '20s'\nevents = {{ 1 = 2 }}\nactivities = ['{other}1', '{other}2']
         [serve.modbus]\nlisten = '127.0.0.1:{modbus}'
         registers = [{{ at = 'holding:0', name = 'TASKS.GOT' }}, {{ at = 'holding:1', name = 'SP', writable = true }}]
         [tags]\nON = {{ kind = 'digital', initial = 1 }}\nSP = {{ kind = 'analog' }}
         FAR = {{ kind = 'analog', device = '{other}', input = 'S.N' }}\n{rising}",
        broker.port
    );
    let folder = tempfile::tempdir().unwrap();
    for (file, text) in [("main.casl", source), ("tasks.bas", &tasks), ("plant.toml", &plant)] {
        std::fs::write(folder.path().join(file), text).unwrap();
    }
    let project = Project::open(folder.path().to_str().unwrap()).unwrap_or_else(|why| panic!("{why}"));
    Live::start(project, Devices::Real, ()).unwrap_or_else(|why| panic!("{why}"))
}

fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let begun = Instant::now();
    while !holds() {
        assert!(begun.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn the_heartbeat_allocates_nothing_for_scada_the_broker_or_another_controller() {
    let (_alone, broker) = (alone(), broker::Broker::start());
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let plants = [on_the_site(&broker, ["A", "B"], port), on_the_site(&broker, ["B", "A"], 0)];
    let (mut scada, mut written) = (std::net::TcpStream::connect(("127.0.0.1", port)).unwrap(), 0_u8);
    let mut messages = || {
        let mut replies = [0; 23];
        written = written.wrapping_add(1);
        scada.write_all(&[0, 0, 0, 0, 0, 6, 1, 6, 0, 1, 0, written, 0, 0, 0, 0, 0, 6, 1, 3, 0, 0, 0, 1]).unwrap();
        scada.read_exact(&mut replies).unwrap();
        u16::from_be_bytes([replies[21], replies[22]])
    };
    // The first stretches are for warming up.
    let mut counts = (0..8).map(|_| {
        let (first, before) = (messages(), ON_THE_HEARTBEAT.load(Ordering::Relaxed));
        until("messages pass", || messages() > first + 10);
        ON_THE_HEARTBEAT.load(Ordering::Relaxed) - before
    });
    assert!(counts.any(|count| count == 0));
    assert!(plants[0].command("get FAR", "").unwrap().json["value"].as_f64() > Some(0.0));
}

#[test]
fn memory_stays_bounded_while_the_broker_hangs_or_is_gone() {
    let (_alone, broker) = (alone(), broker::Broker::start());
    let plant = on_the_site(&broker, ["A", "B"], 0);
    let beats = || plant.command("status", "").unwrap().json["beats"].as_u64().unwrap();
    // The least, as a look or a command holds some for a moment.
    let held_over = |count: u64| {
        let (last, mut least) = (beats() + count, isize::MAX);
        until("it beats", || (least = least.min(HELD_BY_ALL.load(Ordering::Relaxed)), beats() >= last).1);
        least
    };
    until("it publishes", || !broker.retained("tactus/A/values/R99").is_null());
    for is_down in [false, true] {
        broker.state().is_frozen = !is_down;
        broker.set_down(is_down);
        // Were they queued, the changes of these beats would take megabytes.
        let [_, before, _, after] = [100, 50, 500, 50].map(held_over);
        assert!(after - before < 100_000, "from {before} to {after} bytes");
    }
    broker.state().retained.clear();
    broker.set_down(false);
    until("it publishes again", || !broker.retained("tactus/A/values/R99").is_null());
}
