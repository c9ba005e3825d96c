//! `samples/site`, with the broker and each controller killed while a batch is going over.

use super::broker::Broker;
use crate::running::{Running, eventually};
use crate::support::{Folder, assert_has, repository};

/// On ports of its own.
pub fn copy(port: u16) -> Folder {
    let folder = Folder::with(&[]);
    for part in ["", "reactor", "farm"] {
        for entry in std::fs::read_dir(repository().join("samples/site").join(part)).unwrap().map(Result::unwrap) {
            let Ok(text) = std::fs::read_to_string(entry.path()) else { continue };
            let text = text.replace("18830", &port.to_string()).replace(":5020", ":0");
            folder.write(&format!("./{part}/{}", entry.file_name().display()), text);
        }
    }
    folder
}

/// `set_down` kills the broker, or starts it again.
pub fn survives_each_loss_in_mid_transfer(port: u16, mut set_down: impl FnMut(bool)) {
    let [mut reactor, mut farm] = ["reactor", "farm"].map(|name| {
        // A batch that lasts for as long as the test needs.
        let folder = copy(port);
        let plant = std::fs::read_to_string(folder.path("reactor/plant.toml")).unwrap();
        folder.write(
            "reactor/plant.toml",
            plant.replace("P-101 = -100", "P-101 = -1").replace("XV-101 = 300", "XV-101 = 600"),
        );
        let plant = std::fs::read_to_string(folder.path("farm/plant.toml")).unwrap();
        folder.write("farm/plant.toml", plant.replace("XV-301 = 100", "XV-301 = 1"));
        Running::start(folder, name, &[])
    });
    let is_going_over = |reactor: &Running, farm: &Running| {
        eventually("it is pumped", || reactor.number("P-101") == 1.0 && farm.number("XV-301") == 1.0);
        [reactor, farm].iter().for_each(|plant| _ = plant.done("ack"));
    };
    let reactor_is_safe = |reactor: &Running| {
        reactor.await_alarm("the transfer is stopped");
        reactor.wait_for("JOB(1).LABEL", "OFFERING");
        reactor.assert_values(&[("FARM-INLET.STAT(1)", "1"), ("FARM-INLET", "1"), ("P-101", "0")]);
    };
    let farm_is_safe = |farm: &Running| {
        farm.await_alarm("the inlet is shut");
        farm.assert_values(&[("R-READY.STAT(1)", "1"), ("R-READY", "1"), ("XV-301.CLS", "0")]);
    };

    is_going_over(&reactor, &farm);
    set_down(true);
    reactor_is_safe(&reactor);
    farm_is_safe(&farm);
    set_down(false);

    is_going_over(&reactor, &farm);
    farm.signal("KILL");
    reactor_is_safe(&reactor);
    farm.start_again(&[]);

    is_going_over(&reactor, &farm);
    reactor.signal("KILL");
    farm_is_safe(&farm);
    reactor.start_again(&[]);

    is_going_over(&reactor, &farm);
    reactor.done("set LT-101 0");
    eventually("it is booked", || farm.read("out").contains("booked batch 1 of"));
    reactor.wait_for("BATCH", "2.0");
    assert_eq!(farm.number("CLERK.BOOK(1)"), 1.0);
    assert_eq!(farm.number("CLERK.BOOK(2)"), reactor.number("JOB(2).LITRES"));
}

#[test]
fn the_sample_takes_its_safe_paths_and_recovers() {
    let broker = Broker::start();
    survives_each_loss_in_mid_transfer(broker.port, |is_down| broker.set_down(is_down));
}

#[test]
fn each_half_of_the_sample_passes_its_scenario() {
    for (name, printed) in [("reactor", "booked batch 1 of"), ("farm", "booked batch 7 of 640 L")] {
        let sample = repository().join("samples/site").join(name);
        let arguments = ["sim", sample.to_str().unwrap(), "--script", &format!("{}/scenario", sample.display())];
        assert_has(&Folder::with(&[]).run(&arguments).ok(), printed);
    }
}
