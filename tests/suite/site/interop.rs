//! Against Debian's `mosquitto`, `mosquitto-clients` and `mbpoll`, which `.ci/run` installs.

use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::{messages, plant_file, sample};
use crate::interop::Process;
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has, repository};

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

struct Mosquitto {
    folder: Folder,
    port: u16,
    process: Option<Process>,
}

impl Mosquitto {
    /// It keeps what is retained on its disk, at once.
    fn start(folder: Folder, settings: &str) -> Mosquitto {
        let (port, kept) = (free_port(), "persistence true\nautosave_interval 1");
        // Started by root, it would otherwise become a user who cannot read the folder.
        folder.write(
            "mosquitto.conf",
            format!("user root\n{kept}\nset_tcp_nodelay true\nlistener {port} 127.0.0.1\n{settings}\n"),
        );
        let mut broker = Mosquitto { folder, port, process: None };
        broker.set_down(false);
        broker
    }

    fn open() -> Mosquitto {
        Mosquitto::start(Folder::with(&[]), "allow_anonymous true")
    }

    fn set_down(&mut self, is_down: bool) {
        let mut command = Command::new("mosquitto");
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
        command.args(["-c", "mosquitto.conf"]).current_dir(self.folder.path("")).stderr(Stdio::null());
        self.process = (!is_down).then(|| Process(command.spawn().unwrap()));
        eventually("it listens", || is_down || TcpStream::connect(("127.0.0.1", self.port)).is_ok());
    }

    /// What a new subscriber is given first.
    fn first(&self, topic: &str, options: &str) -> Value {
        let mut command = Command::new("mosquitto_sub");
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-C", "1", "-W", "2", "-t", topic]);
        let said = command.args(options.split_whitespace()).current_dir(self.folder.path("")).output().unwrap().stdout;
        serde_json::from_slice(&said).unwrap_or_default()
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn the_sample_survives_mosquitto_and_each_controller_being_killed_in_mid_transfer() {
    let mut broker = Mosquitto::open();
    sample::survives_each_loss_in_mid_transfer(broker.port, |is_down| broker.set_down(is_down));
    eventually("the wills are published", || {
        ["reactor", "farm"].iter().all(|name| broker.first(&format!("tactus/{name}/status"), "")["state"] == "lost")
    });
    assert_eq!(broker.first("tactus/farm/values/CLERK.BOOK(1)", "")["value"], 1.0);
}

#[test]
#[ignore = "needs mosquitto"]
fn each_message_passes_through_mosquitto_once() {
    let mut broker = Mosquitto::open();
    let mut pair = messages::live_pair(broker.port);
    for victim in [2, 0, 1].repeat(4) {
        messages::await_more(&pair[1]);
        match pair.get_mut(victim) {
            Some(plant) => plant.restart("KILL", &[]),
            None => [true, false].into_iter().for_each(|is_down| broker.set_down(is_down)),
        }
    }
    messages::await_more(&pair[1]);
}

/// With the access list that the manual gives.
#[test]
#[ignore = "needs mosquitto"]
fn mosquitto_with_tls_certificates_passwords_and_an_access_list() {
    let made = ["127.0.0.1", "client", "stranger"].map(|name| {
        let (mut parameters, key) =
            (rcgen::CertificateParams::new([name.to_owned()]).unwrap(), rcgen::KeyPair::generate().unwrap());
        parameters.distinguished_name.push(rcgen::DnType::CommonName, name);
        [parameters.self_signed(&key).unwrap().pem(), key.serialize_pem()]
    });
    let [[own, own_key], [client, client_key], [stranger, _]] =
        made.each_ref().map(|it| it.each_ref().map(String::as_str));
    let manual = std::fs::read_to_string(repository().join("docs/site.md")).unwrap();
    let list = manual.split("```").find_map(|block| block.strip_prefix("text\n# /etc/mosquitto/acl")).unwrap();
    let files =
        [("ca.pem", own), ("own.key", own_key), ("client.pem", client), ("client.key", client_key), ("acl", list)];
    let folder = Folder::with(&files);
    folder.write("passwords", "a:first\nb:second\nscada:third\n");
    assert!(Command::new("mosquitto_passwd").arg("-U").arg(folder.path("passwords")).status().unwrap().success());
    let settings = "certfile ca.pem\nkeyfile own.key\ncafile client.pem\nrequire_certificate true\npassword_file passwords\nacl_file acl";
    let broker = Mosquitto::start(folder, settings);

    let start = |name: &str, password: &str, authority: &str, rest: &str| {
        let folder = Folder::with(&[files[2], files[3], ("ca.pem", authority), ("secret", password)]);
        let keys = format!(
            "user = '{name}'\npassword_file = 'secret'\nca = 'ca.pem'\ncertificate = 'client.pem'\nkey = 'client.key'"
        );
        folder.write(
            "plant.toml",
            plant_file(broker.port, name, &[], &format!("{keys}\n{rest}")).replace("mqtt://", "mqtts://"),
        );
        for secret in ["secret", "client.key"] {
            std::fs::set_permissions(folder.path(secret), PermissionsExt::from_mode(0o600)).unwrap();
        }
        Running::start(folder, ".", &[])
    };
    let a = start("a", "not the password", own, "publish = ['L']\n[tags]\nL = { kind = 'analog', initial = 7 }");
    let b =
        start("b", "second\n", stranger, "[devices.a]\ndriver = 'mqtt'\n[tags]\nL = { kind = 'analog', device = 'a' }");
    a.await_alarm("it refuses the user or the password");
    b.await_alarm("TLS fails: invalid peer certificate");
    a.folder.write("secret", "first");
    b.folder.write("ca.pem", own);
    b.wait_for("L", "7.0");
    let as_scada = "--cafile ca.pem --cert client.pem --key client.key -u scada -P third";
    assert_eq!(broker.first("tactus/a/values/L", as_scada)["value"], 7.0);
    assert!(!(a.read("err") + &a.run("source plant.toml").out).contains("the password\n"));
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_reads_and_writes_the_sample() {
    let broker = super::broker::Broker::start();
    let plant = Running::start(sample::copy(broker.port), "reactor", &[]);
    let poll = |line: &str| {
        let mut command = Command::new("mbpoll");
        let said = command
            .args(["-0", "-1", "-o", "10", "-p", &plant.modbus_port().to_string()])
            .args(line.split(' '))
            .output()
            .unwrap();
        String::from_utf8([said.stdout, said.stderr].concat())
            .unwrap()
            .split_whitespace()
            .collect::<Vec<&str>>()
            .join(" ")
    };
    plant.wait_for("READY", "1");
    plant.done("set LT-101 612.5");
    assert_has(&poll("-t 3:float -B -r 0 127.0.0.1"), "[0]: 612.5");
    assert_has(&poll("-t 3 -r 2 -c 2 127.0.0.1"), "[2]: 1 [3]: 1");
    assert_has(&poll("-t 1 -r 0 -c 2 127.0.0.1"), "[0]: 0 [1]: 1");
    assert_has(&poll("-t 4 -r 0 127.0.0.1 450"), "Written 1 references");
    assert_has(&poll("-t 4 -r 0 127.0.0.1"), "[0]: 450");
    assert_has(
        &plant.run("log --kind command").ok(),
        "modbus@127.0.0.1: write holding:0: RECIPE.LITRES = 450.0, was 600.0",
    );
    assert_has(&poll("-t 4 -r 0 127.0.0.1 1 2"), "Illegal data address");
    assert_has(&poll("-t 0 -r 0 127.0.0.1 1"), "Illegal data address");
    plant.assert_values(&[("RECIPE.LITRES", "450.0")]);
}

#[test]
#[ignore = "needs mosquitto"]
fn one_command_starts_the_sample_and_leaves_nothing_behind() {
    /// Killed outright, the script would leave what it has started.
    struct Script(std::process::Child);
    impl Drop for Script {
        fn drop(&mut self) {
            _ = kill_process(Pid::from_child(&self.0), Signal::TERM).map(|()| self.0.wait());
        }
    }
    let port = free_port();
    let (folder, built) = (sample::copy(port), std::path::Path::new(env!("CARGO_BIN_EXE_tactus")).parent().unwrap());
    let script = std::fs::read_to_string(folder.path("run.sh")).unwrap();
    folder.write("run.sh", script.replace(" --state \"$work/$name\"", " --state \"$work/$name\" --listen 0"));
    let mut command = Command::new("bash");
    command.arg(folder.path("run.sh")).env("PATH", format!("{}:{}", built.display(), std::env::var("PATH").unwrap()));
    command.env("XDG_STATE_HOME", folder.path(".home")).stdout(std::fs::File::create(folder.path("out")).unwrap());
    let (script, said) = (Script(command.spawn().unwrap()), || std::fs::read_to_string(folder.path("out")).unwrap());
    eventually("a batch is booked", || said().contains("farm: booked batch 1 of"));
    drop(script);
    eventually("both have stopped", || said().matches("stopped after").count() == 2);
    assert!(TcpStream::connect(("127.0.0.1", port)).is_err());
}
