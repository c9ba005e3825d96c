//! A Modbus device that can be made to misbehave, on loopback or on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

pub const COILS: usize = 0;
pub const DISCRETES: usize = 1;
pub const HOLDINGS: usize = 2;
pub const INPUTS: usize = 3;

#[derive(Default)]
pub struct State {
    /// In the order of the functions that read them. Every unit has the same.
    pub areas: [Vec<u16>; 4],
    /// Each request's unit, function, address and count or value.
    pub requests: Vec<[u16; 4]>,
    /// On a serial line: from the end of each reply to the next request.
    pub silences: Vec<Duration>,
    pub dead_units: Vec<u8>,
    pub dead_function: Option<u8>,
    pub delay: Duration,
    /// Added to the delay of the next reply to a read from this address.
    pub late_once: Option<(u16, Duration)>,
    /// Changes each reply, from its unit on.
    pub spoil: Option<fn(&mut Vec<u8>)>,
    pub echoes: bool,
    /// A reply comes in pieces of this many bytes, this far apart.
    pub pieces: Option<(usize, Duration)>,
    pub ignores_writes: bool,
    pub writes_singly: bool,
}

impl State {
    pub fn writes(&self) -> Vec<[u16; 4]> {
        self.requests.iter().copied().filter(|request| request[1] > 4).collect()
    }

    fn carry_out(&mut self, pdu: &[u8]) -> Result<Vec<u8>, u8> {
        let word = |at: usize| u16::from_be_bytes([pdu[at], pdu[at + 1]]);
        let (function, address, count) = (pdu[0], usize::from(word(1)), usize::from(word(3)));
        let (area, words): (usize, Vec<u16>) = match function {
            1..=4 => {
                let words = self.areas[usize::from(function) - 1].get(address..address + count).ok_or(2)?;
                let data: Vec<u8> = match function {
                    1 | 2 => words
                        .chunks(8)
                        .map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8))
                        .collect(),
                    _ => words.iter().flat_map(|word| word.to_be_bytes()).collect(),
                };
                return Ok([&[function, data.len() as u8], &data[..]].concat());
            }
            5 => (COILS, vec![(count != 0).into()]),
            6 => (HOLDINGS, vec![count as u16]),
            15 if !self.writes_singly => (COILS, (0..count).map(|n| (pdu[6 + n / 8] >> (n % 8) & 1).into()).collect()),
            16 if !self.writes_singly => (HOLDINGS, (0..count).map(|n| word(6 + 2 * n)).collect()),
            _ => return Err(1),
        };
        let place = self.areas[area].get_mut(address..address + words.len()).ok_or(2)?;
        if !self.ignores_writes {
            place.copy_from_slice(&words);
        }
        Ok(pdu[..5].to_vec())
    }
}

#[derive(Clone)]
pub struct Mock(Arc<Mutex<State>>);

/// What serves a mock. Dropping it pulls the plug.
pub struct Plug {
    pulled: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    link: Option<PathBuf>,
}

impl Drop for Plug {
    fn drop(&mut self) {
        self.link.iter().for_each(|link| _ = std::fs::remove_file(link));
        self.pulled.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

fn plug(link: Option<&Path>, serve: impl FnOnce(Arc<AtomicBool>) + Send + 'static) -> Plug {
    let pulled = Arc::new(AtomicBool::new(false));
    Plug { pulled: Arc::clone(&pulled), thread: Some(spawn(move || serve(pulled))), link: link.map(Path::to_owned) }
}

/// Says whether something has come before the plug was pulled.
fn readable(source: impl std::os::fd::AsFd, pulled: &AtomicBool) -> bool {
    let soon = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
    let mut tries = std::iter::repeat_with(|| poll(&mut [PollFd::new(&source, PollFlags::IN)], Some(&soon)));
    tries.by_ref().take_while(|_| !pulled.load(Ordering::Relaxed)).any(|ready| ready == Ok(1))
}

fn with_crc(mut frame: Vec<u8>) -> Vec<u8> {
    let step = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xA001 } else { 0 };
    let crc = frame.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), step));
    frame.extend(crc.to_le_bytes());
    frame
}

/// Gives the far end of a new pseudo-terminal that `link` leads to, and the near end, which keeps it from hanging up.
pub fn pseudo_terminal(link: &Path) -> (File, File) {
    let far = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&far).and_then(|()| unlockpt(&far)).unwrap();
    let name = ptsname(&far, Vec::new()).unwrap().into_string().unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let near = rustix::fs::open(&name, flags, rustix::fs::Mode::empty()).unwrap();
    let mut settings = tcgetattr(&near).unwrap();
    settings.make_raw();
    tcsetattr(&near, OptionalActions::Now, &settings).unwrap();
    std::os::unix::fs::symlink(name, link).unwrap();
    (far.into(), near.into())
}

impl Mock {
    /// With so many points in each area.
    pub fn new(points: usize) -> Mock {
        Mock(Arc::new(Mutex::new(State { areas: std::array::from_fn(|_| vec![0; points]), ..State::default() })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// From a request to its reply, each from its unit on.
    fn reply(&self, request: &[u8]) -> Option<Vec<u8>> {
        let (mut state, word) = (self.state(), |at: usize| u16::from_be_bytes([request[at], request[at + 1]]));
        state.requests.push([request[0].into(), request[1].into(), word(2), word(4)]);
        if state.dead_units.contains(&request[0]) || state.dead_function == Some(request[1]) {
            return None;
        }
        let pdu = state.carry_out(&request[1..]).unwrap_or_else(|exception| vec![request[1] | 0x80, exception]);
        let mut reply = [&request[..1], &pdu].concat();
        state.spoil.inspect(|spoil| spoil(&mut reply));
        let delay = state.delay + state.late_once.take_if(|(address, _)| *address == word(2)).unwrap_or_default().1;
        drop(state);
        sleep(delay);
        Some(reply)
    }

    /// Gives its address too.
    pub fn on_tcp(&self) -> (Plug, String) {
        let (listener, mock) = (TcpListener::bind("127.0.0.1:0").unwrap(), self.clone());
        let address = listener.local_addr().unwrap().to_string();
        let serve = move |pulled: Arc<AtomicBool>| {
            while readable(&listener, &pulled) {
                let (mut stream, mock, pulled, mut header) =
                    (listener.accept().unwrap().0, mock.clone(), Arc::clone(&pulled), [0; 6]);
                spawn(move || {
                    while readable(&stream, &pulled) && stream.read_exact(&mut header).is_ok() {
                        let mut request = vec![0; header[5].into()];
                        if let Some(reply) = stream.read_exact(&mut request).ok().and_then(|()| mock.reply(&request)) {
                            _ = stream.write_all(&[&header[..5], &[reply.len() as u8], &reply].concat());
                        }
                    }
                });
            }
        };
        (plug(None, serve), address)
    }

    pub fn on_serial(&self, link: &Path) -> Plug {
        let ((mut line, near), mock) = (pseudo_terminal(link), self.clone());
        plug(Some(link), move |pulled| {
            let (_near, mut replied) = (near, None::<Instant>);
            while readable(&line, &pulled) {
                mock.state().silences.extend(replied.take().map(|at| at.elapsed()));
                let mut request = vec![0; 8];
                line.read_exact(&mut request).unwrap();
                if request[1] >= 15 {
                    request.resize(9 + usize::from(request[6]), 0);
                    line.read_exact(&mut request[8..]).unwrap();
                }
                assert_eq!(with_crc(request[..request.len() - 2].to_vec()), request);
                let (echoes, pieces) = Some(mock.state()).map(|state| (state.echoes, state.pieces)).unwrap();
                line.write_all(if echoes { &request } else { &[] }).unwrap();
                let (size, gap) = pieces.unwrap_or((usize::MAX, Duration::ZERO));
                for piece in mock.reply(&request).map(with_crc).unwrap_or_default().chunks(size) {
                    sleep(gap);
                    replied = Some(Instant::now());
                    line.write_all(piece).unwrap();
                }
            }
        })
    }
}
