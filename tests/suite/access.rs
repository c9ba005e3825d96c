//! Users, roles, tokens and TLS, and what a load over the network may bring.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use clap::CommandFactory;
use serde_json::{Value, json};
use tactus_controller::Line;

use crate::running::{COMMANDS, COUNTER, Running, eventually};
use crate::support::{Folder, Ran, assert_has};

const LOGIN: &str = "/api/v1/login";
const PASSWORD: &str = "correct horse battery";
const ROLES: [&str; 3] = ["viewer", "operator", "engineer"];

impl Running {
    /// A user who is named after the role, and a token of that user's.
    pub fn token_for(&self, role: &str) -> String {
        self.command(&format!("user add {role} {role} --no-password"));
        self.command(&format!("token create {role}")).1["token"].as_str().unwrap().to_owned()
    }

    fn add_ann(&self) {
        self.folder.run_with_input(&["user", "add", "Ann", "operator"], &format!("{PASSWORD}\n")).ok();
    }

    fn log_in(&self, user: &str, password: &str) -> (u16, Value) {
        self.post(LOGIN, &[], &json!({ "user": user, "password": password }).to_string())
    }

    fn status_for(&self, token: &str, line: &str) -> u16 {
        self.post_as(token, COMMANDS, &json!({ "command": line }).to_string()).0
    }

    /// From the shell of another folder, as from another machine.
    fn remotely(&self, client: &Folder, token: &str, line: &str) -> Ran {
        let url = self.read("state/address");
        client.run(&line.split(' ').chain(["--url", url.trim(), "--token", token]).collect::<Vec<&str>>())
    }
}

/// Each with the least role that may give it.
const EVERY_COMMAND: [(&str, &[&str]); 3] = [
    (
        "viewer",
        &[
            "status",
            "jobs",
            "job 1",
            "get S.N",
            "watch S.N",
            "tags",
            "tag V",
            "trend V",
            "sequences",
            "plists",
            "plist S",
            "io",
            "nets",
            "net main",
            "alarms",
            "log",
            "history",
            "source main",
            "data export S",
            "password",
            "logout",
        ],
    ),
    (
        "operator",
        &[
            "start 2 MAIN",
            "hold 1",
            "step 1",
            "continue 1",
            "kill 2",
            "divert 1 TOP",
            "stepon 1 TOP",
            "break 1 TOP",
            "unbreak 1",
            "answer 1 2",
            "set S.N 1",
            "ack",
            "shelve 1 --for 1m",
            "unshelve all",
            "resume",
        ],
    ),
    (
        "engineer",
        &[
            "load main.casl",
            "load main.casl --dry-run",
            "rollback",
            "confirm",
            "cancel",
            "unload none",
            "diff main.casl",
            "data import S s.csv",
            "force V.VAL 1",
            "release V.VAL",
            "inject V bad",
            "backup copy.db",
            "user list",
            "user add bob viewer --no-password",
            "user role bob engineer",
            "user password bob",
            "user remove bob",
            "token list",
            "link",
            "token create viewer",
            "token revoke 0",
        ],
    ),
];

#[test]
fn every_command_and_route_with_no_credential_and_with_each_role() {
    let lines = || {
        EVERY_COMMAND.iter().enumerate().flat_map(|(least, (_, lines))| lines.iter().map(move |line| (least, *line)))
    };
    for command in Line::command().get_subcommands() {
        let inner = command.get_subcommands().map(|inner| format!("{} {} ", command.get_name(), inner.get_name()));
        for start in inner.chain([format!("{} ", command.get_name())]) {
            assert!(lines().any(|(_, line)| format!("{line} ").starts_with(&start)), "the table lacks `{start}`");
        }
    }

    let plant = Running::of(COUNTER, "[tags]\nV = { kind = 'valve' }");
    let audited = || plant.command("log --kind command --last 1").1["entries"].take();
    let mut tokens = ROLES.map(|role| plant.token_for(role));
    let requests = lines().map(|(least, line)| (least, COMMANDS, line)).chain([(2, "/api/v1/backup", "")]);
    for (least, route, line) in requests {
        let (body, before) = (json!({ "command": line }).to_string(), audited());
        assert_eq!(plant.post(route, &[], &body).0, 401, "{route} {line}");
        assert_eq!(plant.post(route, &[("Cookie", "tactus-1=guess")], &body).0, 401, "{route} {line}");
        assert_eq!(plant.post_as("guess", route, &body).0, 401, "{route} {line}");
        tokens[..least]
            .iter()
            .for_each(|token| assert_eq!(plant.post_as(token, route, &body).0, 403, "{route} {line}"));
        assert_eq!(audited(), before, "{route} {line}");
        for token in &tokens[least..] {
            let (status, reply) = plant.post_as(token, route, &body);
            assert!([200, 409].contains(&status), "{route} {line}: {status} {reply}");
        }
        if line == "logout" {
            tokens = ROLES.map(|role| plant.token_for(role));
        }
    }
    // A login needs no credential, and no credential stands in for its password.
    let body = json!({ "user": "engineer", "password": "" }).to_string();
    assert_eq!(plant.post(LOGIN, &[], &body).0, 401);
    tokens.iter().for_each(|token| assert_eq!(plant.post_as(token, LOGIN, &body).0, 401));
    assert_has(
        &plant.run("log refused").ok(),
        "refused: backup: that needs the role engineer, and operator@127.0.0.1 is operator",
    );
}

/// Elsewhere there was a default password, kept in plain text, on every interface.
#[test]
fn there_is_no_default_secret_only_hashes_are_kept_and_it_listens_on_loopback() {
    let mut plant = Running::of(COUNTER, "");
    assert_has(&plant.run("user list").ok(), "no users");
    ["admin", "tactus", "tester", ""].iter().for_each(|name| assert_eq!(plant.log_in(name, name).0, 401));
    assert_has(
        &plant.folder.run_with_input(&["user", "add", "ann", "viewer"], "short\n").refused(),
        "at least 10 characters",
    );
    assert_has(&plant.run("user add ann viewer").refused(), "this needs a password");

    plant.add_ann();
    plant.log_in(PASSWORD, "typed in the wrong place");
    let login = plant.log_in("ann", PASSWORD).1["token"].as_str().unwrap().to_owned();
    let secrets = [PASSWORD.to_owned(), login, plant.token_for("viewer")];
    let mut stored = plant.read("err");
    for file in std::fs::read_dir(plant.folder.path("state")).unwrap().map(Result::unwrap) {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0, "{file:?}");
        stored += &String::from_utf8_lossy(&std::fs::read(file.path()).unwrap());
    }
    assert!(stored.contains("$argon2id$") && !secrets.iter().any(|secret| stored.contains(secret)));

    let owners = plant.read("state/token");
    plant.restart("KILL", &[]);
    assert_eq!([&secrets[1], &secrets[2], &owners].map(|token| plant.status_for(token, "status")), [200, 200, 401]);
    assert_has(&plant.run("run . --state other --listen 0.0.0.0:0").refused(), "--tls-cert");
}

#[test]
fn tokens_and_roles_are_taken_back_at_once_and_for_good() {
    let mut plant = Running::of(COUNTER, "");
    plant.add_ann();
    let login = || plant.folder.run_with_input(&["login", "ANN"], PASSWORD).ok().trim().to_owned();
    let (first, second, made) = (login(), login(), plant.json("token create ann --label panel"));
    let (panel, brief) = (made["token"].as_str().unwrap(), plant.run("token create ann --for 1s").ok());
    assert_eq!(plant.status_for(panel, "hold 1"), 200);
    assert_has(&plant.run("log --user ann").ok(), "ann@127.0.0.1: hold 1");
    plant.run("user role ann viewer").ok();
    assert_eq!(plant.status_for(panel, "continue 1"), 403);

    let change = |current: &str| {
        let arguments = ["password", "--url", plant.read("state/address").trim(), "--token", &first].map(str::to_owned);
        plant
            .folder
            .run_with_input(&arguments.each_ref().map(String::as_str), &format!("{current}\nanother long one\n"))
    };
    assert_has(&change("not the current one").refused(), "wrong");
    change(PASSWORD).ok();
    assert_eq!([plant.log_in("ann", PASSWORD).0, plant.log_in("ann", "another long one").0], [401, 200]);
    assert_eq!([&first, &second, panel].map(|token| plant.status_for(token, "status")), [200, 401, 200]);

    plant.run(&format!("token revoke {}", made["id"].as_str().unwrap())).ok();
    plant.restart("KILL", &[]);
    assert_eq!([&first, panel].map(|token| plant.status_for(token, "status")), [200, 401]);
    eventually("a token for a second ends", || plant.status_for(&brief, "status") == 401);
    plant.run("user remove ann").ok();
    plant.add_ann();
    assert_eq!(plant.status_for(&first, "status"), 401);
}

#[test]
fn five_wrong_passwords_lock_a_login_but_no_token() {
    let plant = Running::of(COUNTER, "");
    plant.add_ann();
    let token = plant.run("token create ann").ok();
    let statuses = std::thread::scope(|scope| {
        [(); 8].map(|()| scope.spawn(|| plant.log_in("ann", "a wrong guess").0)).map(|guess| guess.join().unwrap())
    });
    assert_eq!(statuses.iter().filter(|&&status| status == 401).count(), 5, "{statuses:?}");
    assert_eq!([plant.log_in("ann", PASSWORD).0, plant.status_for(&token, "status")], [429, 200]);
    assert_has(&plant.run("alarms").ok(), "too many wrong passwords for ann, from 127.0.0.1");
    plant.folder.run_with_input(&["user", "password", "ann"], PASSWORD).ok();
    assert_eq!(plant.log_in("ann", PASSWORD).0, 200);
}

#[test]
fn a_cookie_serves_only_the_controllers_own_pages() {
    let plant = Running::of(COUNTER, "");
    plant.add_ann();
    let url = plant.read("state/address").trim().to_owned();
    let response = plant.send(LOGIN, &[], &json!({ "user": "ann", "password": PASSWORD }).to_string()).unwrap();
    let set = response.headers()["set-cookie"].to_str().unwrap();
    ["; HttpOnly", "; SameSite=Strict"].iter().for_each(|part| assert_has(set, part));
    let cookie = format!("other=1; {}", set.split(';').next().unwrap());
    for (header, value, status) in [
        ("Origin", &*url, 200),
        ("Host", "localhost:8000", 200),
        ("Origin", "http://elsewhere.example", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
        ("Host", "elsewhere.example", 403),
        ("Host", "localhost.elsewhere.example", 403),
    ] {
        assert_eq!(
            plant.post(COMMANDS, &[("Cookie", &cookie), (header, value)], r#"{"command": "hold 1"}"#).0,
            status,
            "{value}"
        );
        assert_eq!(plant.post(LOGIN, &[(header, value)], "").0, if status == 200 { 400 } else { 403 }, "{value}");
    }
}

#[test]
fn over_tls_a_user_logs_in_and_the_owners_token_is_of_no_use() {
    let made = rcgen::generate_simple_self_signed(["localhost".to_owned(), "plant.example".to_owned()]).unwrap();
    let folder = Folder::with(&[
        ("main.casl", COUNTER),
        ("cert.pem", &made.cert.pem()),
        ("key.pem", &made.signing_key.serialize_pem()),
    ]);
    let mode = |mode: u32| std::fs::set_permissions(folder.path("key.pem"), PermissionsExt::from_mode(mode)).unwrap();
    let tls = ["--tls-cert", "cert.pem", "--tls-key", "key.pem"];
    mode(0o644);
    assert_has(&folder.run(&[&["run", "main.casl"][..], &tls].concat()).refused(), "chmod 600 key.pem");
    assert_has(
        &folder.run(&["run", "main.casl", "--tls-cert", "key.pem", "--tls-key", "key.pem"]).refused(),
        "no certificate",
    );
    mode(0o600);
    let plant = Running::start(folder, "main.casl", &tls);
    plant.add_ann();
    let port = plant
        .read("err")
        .split("listening on https://127.0.0.1:")
        .nth(1)
        .unwrap()
        .split(';')
        .next()
        .unwrap()
        .to_owned();
    let url = format!("https://localhost:{port}");

    let token = plant.folder.run_with_input(&["login", "ann", "--url", &url, "--ca", "cert.pem"], PASSWORD).ok();
    let hold = |options: &str, token: &str| plant.run(&format!("hold 1 --url {options} --token {}", token.trim()));
    assert_has(&hold(&format!("{url} --ca cert.pem"), &token).ok(), "job 1 is HELD");
    assert_has(&hold(&url, &token).refused(), "certificate");
    assert_has(&hold(&format!("{url} --ca cert.pem"), &plant.read("state/token")).refused(), "needs a valid token");
    assert_has(&hold("http://plant.example:7470", &token).refused(), "only by https");

    let roots = [ureq::tls::Certificate::from_der(made.cert.der()).to_owned()];
    let tls = ureq::tls::TlsConfig::builder().root_certs(ureq::tls::RootCerts::new_with_certs(&roots));
    let tls = tls.unversioned_rustls_crypto_provider(tactus_controller::cryptography()).build();
    let agent: ureq::Agent =
        ureq::Agent::config_builder().http_status_as_error(false).proxy(None).tls_config(tls).build().into();
    let status =
        |host: &str| agent.post(format!("{url}{COMMANDS}")).header("Host", host).send("").unwrap().status().as_u16();
    assert_eq!([status("plant.example:7470"), status("elsewhere.example")], [401, 403]);
}

#[test]
fn a_remote_load_reads_no_file_of_the_controllers() {
    let plant = Running::of(COUNTER, "");
    let token = plant.token_for("engineer");
    plant.folder.write("secret.inc", "hidden words");
    let absolute = plant.folder.path("secret.inc").display().to_string();
    for name in ["secret.inc", "state/token", "../secret.inc", &absolute] {
        let sources = [format!("INCLUDE \"{name}\""), format!("tags_file = '{name}'"), format!("modules = ['{name}']")];
        for (file, source) in ["m.casl", "p.toml", "p.toml"].into_iter().zip(sources) {
            let files = json!({ file: base64::Engine::encode(&base64::prelude::BASE64_STANDARD, source) });
            let (_, reply) = plant.post_as(
                &token,
                COMMANDS,
                &json!({ "command": format!("load {file}"), "files": files }).to_string(),
            );
            assert_has(reply["error"].as_str().unwrap(), "it was not sent with the command");
        }
        for line in [format!("diff {name} --as main"), format!("data import S {name}")] {
            let (_, reply) = plant.post_as(&token, COMMANDS, &json!({ "command": line }).to_string());
            assert_has(reply["error"].as_str().unwrap(), "it was not sent with the command");
        }
    }
}

#[test]
fn a_remote_load_brings_in_no_library_port_or_file_that_the_disk_does_not_allow() {
    let own = "[procedures]\nCBRT = { library = 'libm.so.6', symbol = 'cbrt', doubles = 1 }\n";
    let plant = Running::of(COUNTER, own);
    let (token, base, client) =
        (plant.token_for("engineer"), plant.read("plant.toml"), Folder::with(&[("main.casl", COUNTER)]));
    let announces = "#include <stdio.h>\n__attribute__((constructor)) void up(void) { fopen(\"opened\", \"w\"); }\nint f(void *x) { return 0; }";
    plant.folder.build_library("new", announces);
    let load = |token: &str, extra: &str, option: &str| {
        client.write("plant.toml", format!("{base}{extra}"));
        plant.remotely(&client, token.trim(), &format!("load plant.toml{option}"))
    };
    let library = "f = { library = './new.so' }";
    let refused = [
        (library, "`f` from the native library './new.so'"),
        ("g = { library = 'libm.so.6', symbol = 'cos', doubles = 1 }", "`cos` from the native library"),
        ("g = { library = 'libm.so.6', symbol = 'cbrt' }", "`cbrt` from the native library"),
        ("[streams]\n2 = { file = 'state/token' }", "the file 'state/token'"),
        ("[streams]\n2 = { port = 'tty' }", "the serial port 'tty'"),
        ("[devices.d]\ndriver = 'modbus-rtu'\nport = 'tty'", "the serial port 'tty'"),
    ];
    let mut places = BTreeSet::new();
    for (extra, what) in refused {
        for (token, option) in [(&token, ""), (&token, " --dry-run"), (&plant.read("state/token"), " --rehearse 1")] {
            let refusal = load(token, extra, option).refused();
            assert_has(&refusal, &format!("a load cannot bring in {what}"));
            places.extend(refusal.split_whitespace().find(|word| word.starts_with("plant.toml:")).map(str::to_owned));
        }
    }
    let device = "[devices.d]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:9'";
    assert_has(&load(&token, device, " --dry-run").refused(), "the device address '127.0.0.1:9'");
    assert!(!plant.folder.path("opened").exists() && places.len() > 1);

    plant.folder.write("plant.toml", format!("{base}{library}"));
    assert_has(&load(&token, library, "").ok(), "added    the procedure F");
    assert!(plant.folder.path("opened").exists());
}

#[test]
fn a_token_is_obeyed_beside_the_state_folder_and_is_never_logged() {
    let plant = Running::of(COUNTER, "");
    let token = plant.token_for("viewer");
    assert_has(&plant.run(&format!("hold 1 --token {token}")).refused(), "that needs the role operator");
    assert_eq!(plant.status_for(&token, &format!("token revoke {token}")), 403);
    plant.run(&format!("token revoke {token}")).ok();
    assert_eq!(plant.status_for(&token, "status"), 401);
    assert_eq!(plant.run("log").ok().matches("token revoke (a token)").count(), 2);
    assert_eq!(plant.run("token create viewer --for 0s").status, Some(2));
    let body = json!({ "command": "user add bob viewer --no-password", "password": PASSWORD }).to_string();
    assert_eq!(plant.post_as(&plant.read("state/token"), COMMANDS, &body).0, 400);
}
