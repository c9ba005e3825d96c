//! The Modbus server, byte for byte.

use std::io::{Read, Write};
use std::net::TcpStream;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use serde_json::json;

use crate::running::Running;
use crate::support::{Folder, assert_has, seeded};

const SOURCE: &str = "PLISTDEF\nPLIST S = INT COUNT, NUM DOSE, BITS FLAGS, PLAD GAUGE, INT(3) ROW\n\
                      PLISTNUM\nS(1) = -2, 123.456, 5, 'LT\nSEQUENCE MAIN\nHOLD\nENDSEQ\n";
const PLANT: &str = "
[tags]
LT = { kind = 'analog', initial = 250.4 }
SP = { kind = 'analog' }
V = { kind = 'valve' }
T = { kind = 'analog' }
TIC = { kind = 'loop', measurement = 'T' }

[serve.modbus]
listen = '127.0.0.1:0'
registers = [
    { at = 'input:7', name = 'LT.MVE', format = 'u16' },
    { at = 'input:8', name = 'S.DOSE', format = 'f32', order = 'CDAB' },
    { at = 'input:11', name = 'JOB(1).STATE' },
    { at = 'input:12', name = 'JOB(2).LINE' },
    { at = 'input:13', name = 'S.GAUGE.MVE', raw = [4000, 20000], range = [0, 1000] },
    { at = 'input:14.0', name = 'LT.STAT(1)' },
    { at = '!input:14.15', name = 'V' },
    { at = 'input:20', name = 'LT', format = 'f32' },
    { at = 'input:65534', name = 'S.COUNT', format = 'i32' },
    { at = 'discrete:0', name = 'S.FLAGS(1)' },
    { at = 'discrete:9', name = 'S.FLAGS(3)' },
    { at = 'coil:0', name = 'V.VAL', writable = true },
    { at = 'coil:1', name = 'S.FLAGS(2)', writable = true },
    { at = 'coil:2', name = 'EVENT(4)', writable = true },
    { at = 'holding:0', name = 'S.COUNT', format = 'i16', writable = true },
    { at = 'holding:1', name = 'SP', format = 'f32', writable = true },
    { at = 'holding:3', name = 'S.ROW(2)' },
    { at = 'holding:10', name = 'TIC.INSE', raw = [0, 1000], range = [0, 100], writable = true },
    { at = 'holding:11', name = 'TIC.IC', format = 'i16', writable = true },
]";

struct Scada(TcpStream);

impl Scada {
    fn of(plant: &Running) -> Scada {
        Scada(TcpStream::connect(("127.0.0.1", plant.modbus_port())).unwrap())
    }

    fn ask(&mut self, body: &[u8]) -> Vec<u8> {
        self.0.write_all(&[&[0xAB, 0xCD, 0, 0, 0, body.len() as u8 + 1, 17], body].concat()).unwrap();
        self.reply()
    }

    fn reply(&mut self) -> Vec<u8> {
        let mut header = [0; 7];
        self.0.read_exact(&mut header).unwrap();
        assert_eq!((&header[..5], header[6]), (&[0xAB, 0xCD, 0, 0, 0][..], 17));
        let mut body = vec![0; usize::from(header[5]) - 1];
        self.0.read_exact(&mut body).unwrap();
        body
    }

    /// Or the exception.
    fn read(&mut self, function: u8, address: u16, count: u16) -> Result<Vec<u16>, u8> {
        match &self.ask(&[&[function][..], &address.to_be_bytes(), &count.to_be_bytes()].concat())[..] {
            &[failed, exception] if failed == function | 0x80 => Err(exception),
            reply => Ok(reply[2..].as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect()),
        }
    }

    fn write(&mut self, address: u8, words: &[u16]) -> Result<(), u8> {
        let head = [16, 0, address, 0, words.len() as u8, 2 * words.len() as u8];
        match self.ask(&head.into_iter().chain(words.iter().flat_map(|word| word.to_be_bytes())).collect::<Vec<u8>>())[..]
        {
            [0x90, exception] => Err(exception),
            ref reply if reply == &head[..5] => Ok(()),
            ref reply => panic!("{reply:?}"),
        }
    }

    fn is_closed(&mut self) -> bool {
        !matches!(self.0.read(&mut [0]), Ok(1))
    }
}

fn started() -> (Running, Scada) {
    let plant = Running::of(SOURCE, PLANT);
    plant.wait_for("JOB(1).STATE", "HELD");
    let scada = Scada::of(&plant);
    (plant, scada)
}

#[test]
fn tags_items_and_job_states_are_read_in_each_format() {
    let (plant, mut scada) = started();
    assert_eq!(scada.read(4, 7, 8), Ok(vec![250, 0xE979, 0x42F6, 0, 3, 0, 8006, 0x8000]));
    assert_eq!(scada.read(4, 9, 1), Ok(vec![0x42F6]));
    assert_eq!(scada.read(4, 65_534, 2), Ok(vec![0xFFFF, 0xFFFE]));
    assert_eq!(scada.ask(&[2, 0, 0, 0, 10]), [2, 2, 0b1, 0b10]);
    assert_eq!([scada.read(4, 0, 7), scada.read(3, 7, 1), scada.read(4, 65_535, 2)], [Err(2), Err(2), Err(2)]);
    assert_eq!([scada.read(4, 7, 0), scada.read(4, 7, 126), scada.read(43, 0, 1)], [Err(3), Err(3), Err(1)]);

    plant.done("set LT 1e9");
    assert_eq!(scada.read(4, 7, 1), Ok(vec![u16::MAX]));
    plant.done("inject LT bad");
    plant.wait_for("LT.STAT(1)", "1");
    assert_eq!((scada.read(4, 14, 1), scada.read(4, 20, 2)), (Ok(vec![0x8001]), Ok(vec![0x7FC0, 0])));
}

#[test]
fn a_write_is_made_whole_or_not_at_all_and_is_audited_and_stored() {
    let (mut plant, mut scada) = started();
    assert_eq!(scada.write(0, &[0xFFF9, 0x4148, 0]), Ok(()));
    assert_eq!(scada.ask(&[15, 0, 0, 0, 3, 1, 0b111]), [15, 0, 0, 0, 3]);
    assert_eq!(scada.ask(&[6, 0, 10, 0x01, 0xC7]), [6, 0, 10, 0x01, 0xC7]);
    (0..3).for_each(|_| assert_eq!(scada.write(0, &[0xFFF9]), Ok(())));
    assert_eq!(scada.ask(&[5, 0, 1, 0, 0]), [5, 0, 1, 0, 0]);

    let refused = [
        (0, &[1, 0, 0, 1][..]),
        (0, &[1, 0]),
        (2, &[0]),
        (9, &[0, 0]),
        (0, &[1, 0x7FC0, 0]),
        (10, &[1001]),
        (10, &[1, 0xFFFF]),
    ];
    assert_eq!(refused.map(|(at, words)| scada.write(at, words).unwrap_err()), [2, 2, 2, 2, 3, 3, 3]);
    plant.await_log("refused: modbus@127.0.0.1: a write to holding:0-3: S.ROW(2) at holding:3 is not writable");

    plant.restart("KILL", &[]);
    let values =
        [("S.COUNT", "-7"), ("SP", "12.5"), ("V.VAL", "1"), ("S.FLAGS", "5"), ("EVENT(4)", "1"), ("TIC.INSE", "45.5")];
    plant.assert_values(&values);
    let trail = plant.done("log --kind command")["entries"].take();
    let changes = trail.as_array().unwrap().iter().map(|it| json!([it["user"], it["old"], it["new"]]));
    let wanted = [("-2", "-7"), ("0.0", "12.5"), ("0", "1"), ("0", "1"), ("0", "1"), ("0.0", "45.5"), ("1", "0")];
    assert_eq!(changes.collect::<Vec<_>>(), wanted.map(|(old, new)| json!(["modbus@127.0.0.1", old, new])));
    assert_eq!(trail[0]["text"], "modbus@127.0.0.1: write holding:0: S.COUNT = -7, was -2");
}

#[test]
fn only_the_writers_write() {
    let plant = Running::of(SOURCE, &PLANT.replace("registers =", "writers = ['127.0.0.2']\nregisters ="));
    let mut scada = Scada::of(&plant);
    assert_eq!((scada.write(0, &[1]), scada.read(3, 0, 1)), (Err(1), Ok(vec![0xFFFE])));
    plant.await_log("it is not one of the `writers`");

    let other = Folder::with(&[("main.casl", SOURCE), ("plant.toml", &plant.read("plant.toml").replace(".2'", ".1'"))]);
    let refusal = plant.run(&format!("load {}", other.path("plant.toml").display())).refused();
    assert_has(&refusal, "a load cannot bring in a Modbus server");
}

/// Elsewhere, a panel froze after an on-line change moved variables.
#[test]
fn the_map_follows_its_names_through_loads_on_one_connection() {
    let (plant, mut scada) = started();
    plant.done("kill 1");
    let moved = SOURCE
        .replace("INT COUNT, NUM DOSE", "MESS NOTE, NUM DOSE, NUM COUNT")
        .replace("-2, 123.456", "\"\", 123.456, -2");
    plant.folder.write("main.casl", &moved);
    plant.run("load main.casl").ok();
    plant.done("set S.COUNT 41.6");
    assert_eq!(scada.read(3, 0, 1), Ok(vec![42]));

    plant.folder.write("main.casl", moved.replace("DOSE", "AMOUNT"));
    assert_has(&plant.run("load main.casl").ok(), "the register input:8, S.DOSE, cannot be read");
    assert_eq!((scada.read(4, 7, 3), scada.read(4, 7, 1)), (Err(4), Ok(vec![250])));
    plant.run("rollback").ok();
    assert_eq!(scada.read(4, 8, 2), Ok(vec![0xE979, 0x42F6]));

    plant.folder.write("main.casl", &moved);
    assert_has(&plant.reload("'input:7'", "'input:6'"), "added    the register input:6");
    assert_eq!(scada.read(4, 6, 2), Ok(vec![250, 0]));
    assert_eq!(
        plant
            .reload("'holding:3', name = 'S.ROW(2)'", "'holding:3', name = 'S.ROW(2)', writable = true")
            .matches("changed")
            .count(),
        1
    );
    assert_eq!(scada.write(3, &[9]), Ok(()));
    plant.assert_values(&[("S.ROW(2)", "9")]);
}

#[test]
fn any_request_gets_a_reply_that_is_modbus() {
    let (plant, scada) = started();
    let scada = std::cell::RefCell::new(scada);
    let function = prop_oneof![4 => prop::sample::select(vec![1_u8, 2, 3, 4, 5, 6, 15, 16]), 1 => 0..128_u8];
    let word = || prop_oneof![4 => 0..16_u16, 1 => Just(0x8000), 1 => Just(0xFF00), 1 => any::<u16>()];
    let data = prop_oneof![
        Just(Vec::new()),
        vec(any::<u8>(), 0..8).prop_map(|data| [vec![data.len() as u8], data].concat()),
        vec(any::<u8>(), 0..248)
    ];
    let outcome =
        TestRunner::new(seeded(1_500)).run(&(function, word(), word(), data), |(function, address, count, data)| {
            let body = [&[function][..], &address.to_be_bytes(), &count.to_be_bytes(), &data].concat();
            let reply = scada.borrow_mut().ask(&body);
            match (function, &reply[..]) {
                (_, &[failed, 1..=3]) if failed == function | 0x80 => {}
                (1 | 2, [_, size, bits @ ..]) => {
                    prop_assert_eq!([usize::from(*size), bits.len()], [usize::from(count).div_ceil(8); 2])
                }
                (3 | 4, [_, size, words @ ..]) => {
                    prop_assert_eq!([usize::from(*size), words.len()], [2 * usize::from(count); 2])
                }
                _ => prop_assert_eq!(&reply, &body[..5]),
            }
            Ok(())
        });
    outcome.unwrap();
    assert!(!plant.read("err").contains("panicked"));
}

#[test]
fn rude_clients_keep_nobody_out() {
    let (plant, mut scada) = started();
    assert_eq!(scada.ask(&[16, 0, 0, 0x80, 0, 0]), [0x90, 3]);
    assert_eq!(scada.ask(&[15, 0, 0, 0x07, 0, 1, 0xFF]), [0x8F, 3]);
    assert_eq!(scada.ask(&[3]), [0x83, 3]);
    let request = [0xAB, 0xCD, 0, 0, 0, 6, 17, 4, 0, 7, 0, 1];
    scada.0.set_nodelay(true).unwrap();
    request.repeat(2).chunks(5).for_each(|piece| scada.0.write_all(piece).unwrap());
    assert_eq!([scada.reply(), scada.reply()], [[4, 2, 0, 250]; 2]);

    let mut browser = Scada::of(&plant);
    browser.0.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    assert!(browser.is_closed());
    let mut silent: Vec<Scada> = (0..70).map(|_| Scada::of(&plant)).collect();
    assert_eq!(Scada::of(&plant).read(4, 7, 1), Ok(vec![250]));
    assert!(silent[0].is_closed());
    assert_eq!(scada.read(4, 7, 1), Ok(vec![250]));
}

#[test]
fn a_port_that_is_taken_is_refused_and_a_simulation_serves_only_on_loopback() {
    let simulated = PLANT.replace("'127.0.0.1:0'", "'0.0.0.0:0'\nwriters = ['127.0.0.1']");
    let files = [("main.casl", SOURCE), ("plant.toml", &format!("modules = ['main.casl']\n{simulated}"))];
    let port = Running::start(Folder::with(&files), ".", &["--simulate"]);
    let taken = files[1].1.replace("0.0.0.0:0", &format!("127.0.0.1:{}", port.modbus_port()));
    let refusal = Folder::with(&[files[0], ("plant.toml", &taken)]).run(&["run", ".", "--listen", "0"]).refused();
    assert_has(&refusal, &format!("cannot serve Modbus on 127.0.0.1:{}", port.modbus_port()));
}

#[test]
fn a_write_is_held_to_its_range_and_is_never_made_late() {
    let folder = super::monitoring::stallable();
    let map = "[tags]\nSP.kind = 'analog'\n[serve.modbus]\nlisten = '127.0.0.1:0'\n\
               registers = [{ at = 'holding:0', name = 'SP', range = [0, 100], writable = true }]";
    folder.write("plant.toml", std::fs::read_to_string(folder.path("plant.toml")).unwrap() + "\n" + map);
    let plant = Running::start(folder, ".", &[]);
    let mut scada = Scada::of(&plant);
    assert_eq!([scada.write(0, &[100]), scada.write(0, &[101])], [Ok(()), Err(3)]);

    plant.folder.write("stall", "");
    std::thread::sleep(std::time::Duration::from_millis(300));
    let late = std::thread::spawn(move || scada.write(0, &[55]));
    plant.await_health(503, "stalled");
    std::fs::remove_file(plant.folder.path("stall")).unwrap();
    assert_eq!((late.join().unwrap(), plant.number("SP")), (Err(4), 100.0));
}
