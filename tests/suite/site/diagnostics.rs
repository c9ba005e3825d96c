//! What is said of a plant file that joins the site wrongly.

use std::os::unix::fs::PermissionsExt;

use insta::assert_snapshot;

use crate::running::COUNTER;
use crate::support::{Folder, assert_has};

fn refusal(plant: &str) -> String {
    let plant = format!("modules = ['main.casl']\n{plant}");
    Folder::with(&[("main.casl", COUNTER), ("plant.toml", &plant)]).run(&["check", "."]).refused()
}

#[test]
fn every_error_of_the_keys_in_one_run() {
    let said = refusal(
        r#"[serve.modbus]
listen = "0.0.0.0:502"
registers = [
    { at = "input:0", name = "S.N", format = "f32" },
    { at = "input:1", name = "A" },
    { at = "input:5", name = "A", writable = true },
    { at = "coil:0", name = "A", format = "u16" },
    { at = "holding:65535", name = "A", format = "u32" },
    { at = "holding:1", name = "A", raw = [0, 10] },
    { at = "holding:2", name = "S.N", writable = true },
    { at = "holding:3", nmae = "A" },
]

[mqtt]
broker = "mqtt://broker.example"
name = "a"
prefix = "works/#"
password_file = "secret"
key = "key.pem"
publish = ["LT-#"]

[devices.a]
driver = "mqtt"
timeout = "1ms"
activities = ["CLERK"]

[devices.farm]
driver = "mqtt"
events = { DONE = 1 }
activities = ["clerk"]
unit = 1

[devices."farm two"]
driver = "mqtt"

[tags]
A = { kind = "analog", device = "farm", format = "f32" }
V = { kind = "valve", device = "farm" }
"#,
    );
    assert_snapshot!(said);
}

#[test]
fn every_name_that_stands_for_nothing_in_one_run() {
    let said = refusal(
        r#"[serve.modbus]
listen = "127.0.0.1:5020"
registers = [
    { at = "input:0", name = "LT-110" },
    { at = "input:1", name = "S.NOTE" },
    { at = "input:2", name = "LT-101.GAIN" },
    { at = "input:3", name = "JOB(1).X1" },
    { at = "coil:0", name = "LT-101.AL", writable = true },
    { at = "holding:0", name = "JOB(1).STATE", writable = true },
    { at = "holding:1", name = "FAR", writable = true },
]

[mqtt]
broker = "mqtts://[::1]"
name = "a"
publish = ["S", "TT-*", "S.N(2)", "*T*1"]

[devices.b]
driver = "mqtt"

[tags]
LT-101 = { kind = "analog" }
FAR = { kind = "analog", device = "b" }
"#,
    );
    assert_snapshot!(said);
}

#[test]
fn a_device_needs_a_broker_and_a_broker_a_url() {
    assert_has(&refusal("[devices.b]\ndriver = 'mqtt'"), "the device b needs a broker");
    for url in ["broker:1883", "http://broker", "mqtt://", "mqtt://a:0", "mqtt://a:b", "mqtt://a/b", "mqtt://::1"] {
        assert_has(
            &refusal(&format!("[mqtt]\nname = 'a'\nbroker = '{url}'")),
            "is not such as \"mqtts://broker.example",
        );
    }
}

#[test]
fn a_password_in_a_plant_file_is_refused_and_never_quoted() {
    for plant in [
        "[mqtt]\npassword = 'hunter2'",
        "[mqtt]\n  \"password\"=hunter2",
        "mqtt = { broker = 7, password = 'hunter2' }",
        "mqtt.password = 'hunter2'",
        "[mqtt]\nbroker = 'mqtts://ann:hunter2@broker'",
    ] {
        let said = refusal(plant);
        assert_has(&said, &format!("plant.toml:{}:", plant.lines().count() + 1));
        assert!(said.contains("password_file") && !said.contains("hunter2"), "{said}");
    }
    let innocent = "# password = ...\n[tags]\npassword = { kind = 'digital', description = 'the password = right' }";
    Folder::with(&[("plant.toml", innocent)]).run(&["check", "."]).ok();
}

#[test]
fn a_controller_does_not_start_on_credentials_that_it_cannot_use() {
    let plant =
        "[mqtt]\nbroker = 'mqtts://127.0.0.1:1'\nname = 'a'\nuser = 'a'\npassword_file = 'secret'\nca = 'ca.pem'";
    let folder = Folder::with(&[("plant.toml", plant), ("ca.pem", "none")]);
    let refusal = || folder.run(&["run", ".", "--listen", "0"]).refused();
    let set_mode =
        |mode: u32| std::fs::set_permissions(folder.path("secret"), PermissionsExt::from_mode(mode)).unwrap();
    assert_has(&refusal(), "secret: ");
    folder.write("secret", "hunter2\n");
    set_mode(0o644);
    assert_has(&refusal(), "is open to every user of this machine");
    set_mode(0o600);
    assert_has(&refusal(), "ca.pem: it holds no certificate");
}

#[test]
fn another_controller_s_input_is_a_name_and_no_address() {
    let plant = "mqtt = { broker = 'mqtt://127.0.0.1:1', name = 'a' }\ndevices.b.driver = 'mqtt'\n\
                 tags.X = { kind = 'digital', device = 'b', input = '!X' }";
    assert_has(&refusal(plant), "with no `!` or area");
}
