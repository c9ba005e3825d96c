//! Against a device that is built on libmodbus. These need `socat` and `libmodbus-dev`, which `.ci/run` installs.

use std::process::{Child, Command};

use crate::modbus::{on_rack, tcp_device};
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has, repository};

/// It is ended when it is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn with_rack() -> Folder {
    let (folder, mut compiler) = (Folder::with(&[("main.casl", SEQUENCE)]), Command::new("cc"));
    compiler.arg(repository().join("samples/dosing/modbus_rack.c")).args(["-lmodbus", "-o"]).arg(folder.path("rack"));
    assert!(compiler.status().unwrap().success());
    folder
}

/// It adds each change of a coil to the file `coils`.
fn rack(folder: &Folder, arguments: [&str; 2]) -> Process {
    let coils = std::fs::File::options().create(true).append(true).open(folder.path("coils")).unwrap();
    Process(
        Command::new(folder.path("rack")).args(arguments).current_dir(folder.path("")).stdout(coils).spawn().unwrap(),
    )
}

fn cable(folder: &Folder) -> Process {
    let ends = ["tty", "far"].map(|end| folder.path(end));
    ends.iter().for_each(|end| _ = std::fs::remove_file(end));
    let socat =
        Command::new("socat").args(ends.each_ref().map(|end| format!("pty,raw,echo=0,link={}", end.display()))).spawn();
    let socat = Process(socat.unwrap());
    eventually("socat is ready", || ends.iter().all(|end| end.exists()));
    socat
}

const SEQUENCE: &str = "SEQUENCE MAIN\nOPENCK 'A\nSET 'SP.VAL = -1.5\nHOLD\nOPENCK 'B\nDONE:\nHOLD\nENDSEQ\n";
const TAGS: &str = "
    A valve output = 'coil:0'; opened = 'discrete:0'; closed = 'discrete:1'; safe = 0
    B valve output = 'coil:1'; opened = 'discrete:2'; closed = 'discrete:3'; safe = 'keep'
    TT analog input = 'input:3'; raw = [4000, 20000]; range = [0, 200]
    SP analog output = 'holding:10'; format = 'f32'; order = 'CDAB'
    HIGH analog input = 'holding:11'
    BEYOND analog input = 'input:256'";

/// `connect` powers the rack and puts its line in, until what it gives is dropped.
fn pulled_out_during_an_openck<T>(folder: Folder, device: &str, connect: impl Fn(&Folder) -> T) {
    folder.write(
        "plant.toml",
        format!("heartbeat = '20ms'\nmodules = ['main.casl']\nstart = ['1 MAIN']\n{device}{}", on_rack(TAGS)),
    );
    let connected = connect(&folder);
    let mut plant = Running::start(folder, ".", &[]);
    plant.wait_for("HIGH", "49088.0");
    plant.assert_values(&[("JOB(1).STATE", "HELD"), ("TT", "100.0"), ("A.OPN", "1"), ("B.CLS", "0")]);
    plant.await_alarm("refuses to read BEYOND (input:256): illegal data address");

    drop(connected);
    plant.run("continue 1").ok();
    plant.wait_for("TT.STAT(1)", "1");
    plant.assert_values(&[("JOB(1).STATE", "ACTIVE"), ("JOB(1).LINE", "5")]);
    let _connected = connect(&plant.folder);
    plant.wait_for("JOB(1).LABEL", "DONE");
    plant.wait_for("HIGH", "49088.0");
    plant.assert_values(&[("TT.AL", "0"), ("A.OPN", "1")]);
    assert_has(&plant.run("log").ok(), "the device rack is back");

    assert_eq!(plant.stop("TERM"), Some(0));
    eventually("only the safe value follows", || plant.read("coils") == "coil 0 1\ncoil 0 1\ncoil 1 1\ncoil 0 0\n");
}

#[test]
#[ignore = "needs socat and libmodbus"]
fn libmodbus_over_a_serial_line() {
    let device = "[devices.rack]\ndriver = 'modbus-rtu'\nport = 'tty'\nbaud = 19200\nparity = 'even'\n";
    pulled_out_during_an_openck(with_rack(), device, |folder| (cable(folder), rack(folder, ["rtu", "far"])));
}

#[test]
#[ignore = "needs libmodbus"]
fn libmodbus_over_tcp() {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let device = tcp_device("rack", &address.to_string());
    pulled_out_during_an_openck(with_rack(), &device, |folder| rack(folder, ["tcp", &address.port().to_string()]));
}

#[test]
#[ignore = "needs socat and libmodbus"]
fn the_serial_sample() {
    let folder = with_rack();
    for name in ["plant.toml", "tags.csv", "dosing.casl"] {
        std::fs::copy(repository().join("samples/dosing").join(name), folder.path(name)).unwrap();
    }
    let _connected = (cable(&folder), rack(&folder, ["rtu", "far"]));
    let plant = Running::start(folder, ".", &[]);
    eventually("it doses", || plant.read("coils").contains("coil 1 0"));
}
