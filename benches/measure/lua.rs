//! Each workload against its twin in Lua, as whole processes, turn about.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{median, seconds};

const ROUNDS: usize = 5;

/// The time and what it printed, if the program is installed.
fn timed(command: &[&str], file: &Path) -> Option<(f64, String)> {
    let mut output = None;
    let time =
        seconds(|| output = Command::new(command[0]).args(&command[1..]).arg(file).stdin(Stdio::null()).output().ok());
    output.map(|output| (time, String::from_utf8_lossy(&output.stdout).trim().to_owned()))
}

pub fn compare() {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")).unwrap();
    let mut programs: Vec<PathBuf> =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() != "lua").collect();
    programs.sort();
    println!("workload         seconds  times Lua 5.4  times luajit -joff");
    for program in programs {
        let (mut own, mut ratios) = (Vec::new(), [Vec::new(), Vec::new()]);
        for _ in 0..ROUNDS {
            let (time, printed) = timed(&[env!("CARGO_BIN_EXE_tactus"), "sim"], &program).unwrap();
            own.push(time);
            for (peer, ratios) in [&["lua5.4"][..], &["luajit", "-joff"]].into_iter().zip(&mut ratios) {
                let theirs = timed(peer, &program.with_extension("lua"));
                ratios.extend(
                    theirs.inspect(|(_, wanted)| assert_eq!(*wanted, printed)).map(|(theirs, _)| theirs / time),
                );
            }
        }
        let [lua, luajit] =
            ratios.map(
                |ratios| if ratios.is_empty() { "not installed".to_owned() } else { format!("{:.2}", median(ratios)) },
            );
        println!("{:<15}{:>9.3}{lua:>15}{luajit:>20}", program.file_name().unwrap().display(), median(own));
    }
}
