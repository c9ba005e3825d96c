//! Every example of the manual and of `--help` is run. A block of `text` is no example.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use tactus_controller::Project;

use crate::support::{Folder, assert_has, repository, simulate};

/// The pages whose shell commands need more than Rust and a C compiler.
const WITH_TOOLS: [&str; 4] = ["access.md", "api.md", "devices.md", "site.md"];

/// All that the examples name and do not declare.
const PLANT: &str = "modules = ['main.casl']
[mqtt]
broker = 'mqtt://127.0.0.1:1'
name = 'own'
[ports]
1 = 'LT-101'
[tags]
TIC-101 = { kind = 'loop', measurement = 'TT-101' }
XV-101.kind = 'valve'
XV-102.kind = 'valve'
XV-201.kind = 'valve'
LT-101.kind = 'analog'
LT-201.kind = 'analog'
TT-101.kind = 'analog'
TV-101.kind = 'analog'
HEATER.kind = 'digital'
WANTED.kind = 'digital'
READY.kind = 'digital'
HORN.kind = 'digital'
";
const MAIN: &str = "PLISTDEF\nPLIST RECIPE = NUM LITRES\nSEQUENCE MAIN\nENDSEQ\n";

/// What a reader does in a second terminal is here done in the same: a controller runs on, until the next is started.
/// The project's own build and tests are `.ci/run`'s to run.
const SHELL: &str = r#"set -e
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT
serve() {
    [ -z "$serving" ] || { kill $serving; wait $serving || true; }
    rm -f "$HERE/said"
    case "$*" in *--listen*) "$@" 2>"$HERE/said" & ;; *) "$@" --listen 0 2>"$HERE/said" & ;; esac
    serving=$!
    until grep -qs 'the console:' "$HERE/said"; do kill -0 $serving || { cat "$HERE/said" >&2; exit 1; }; sleep 0.05; done
}
tactus() {
    case $1 in
    run) serve "$BUILT/tactus" "$@" ;;
    watch) timeout 2 "$BUILT/tactus" "$@" | grep -q = ;;
    # The batch is over.
    confirm) "$BUILT/tactus" divert 1 TOP && "$BUILT/tactus" "$@" ;;
    *) "$BUILT/tactus" "$@" <<<"a long password" ;;
    esac
}
cargo() {
    case "$1 $2" in
    "run --release") tactus "${@:4}" ;;
    "run --example") serve "$BUILT/examples/$3" "${@:5}" ;;
    "test --workspace") ;;
    *) false ;;
    esac
}
"#;

struct Block {
    page: String,
    language: String,
    text: String,
}

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().unwrap() == "md").chain([repository().join("README.md")]).collect()
}

fn blocks(languages: &[&str]) -> Vec<Block> {
    let mut all = Vec::new();
    for path in pages() {
        for fenced in std::fs::read_to_string(&path).unwrap().split("```").skip(1).step_by(2) {
            let ((language, text), page) =
                (fenced.split_once('\n').unwrap(), path.file_name().unwrap().to_str().unwrap());
            let known = ["basic", "c", "casl", "console", "csv", "fortran", "pearl", "sh", "text", "toml"];
            assert!(known.contains(&language), "nothing runs the block of {language:?} in {page}");
            all.extend(languages.contains(&language).then(|| Block {
                page: page.into(),
                language: language.into(),
                text: text.into(),
            }));
        }
    }
    assert!(!all.is_empty());
    all
}

fn run_script(script: &str) -> Folder {
    let (folder, built) = (Folder::with(&[]), Path::new(env!("CARGO_BIN_EXE_tactus")).parent().unwrap());
    let copied = Command::new("cp")
        .arg("-r")
        .args(["samples", "examples"].map(|it| repository().join(it)))
        .arg(folder.path(""))
        .status();
    assert!(copied.unwrap().success());
    let (own, mut bash) = (folder.command(&[]), Command::new("bash"));
    own.get_envs().for_each(|(name, value)| {
        _ = if let Some(value) = value { bash.env(name, value) } else { bash.env_remove(name) }
    });
    bash.args(["-c", &format!("{SHELL}set -x\n{script}")])
        .env("BUILT", built)
        .env("HERE", folder.path(""))
        .env("no_proxy", "*");
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let status = bash.current_dir(folder.path("")).stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
    assert!(status.success(), "{}", std::fs::read_to_string(folder.path("log")).unwrap());
    folder
}

fn run_page(page: &str) {
    let script: String =
        blocks(&["sh"]).into_iter().filter(|block| block.page == page).map(|block| block.text).collect();
    let port = || std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    run_script(&match page {
        "access.md" => {
            let own = script.replace("7470", &port().to_string()).replace("0.0.0.0", "127.0.0.1");
            format!("tactus new plant\ntactus run plant\n{}", own.replace("plant.example", "localhost"))
        }
        "api.md" => format!("tactus run samples/reactor --state DIR\n{script}tactus jobs | grep -q HELD"),
        "devices.md" => script.replace("rack.sh ", "rack.sh & until [ -e samples/dosing/tty ]; do sleep 0.1; done "),
        "embedding.md" => script + "for _ in $(seq 600); do grep -q 1 board/coil0 && exit; sleep 0.1; done; false",
        "replacement.md" | "restart.md" => format!("tactus run samples/reactor\ncd samples/reactor\n{script}"),
        // `site::interop` runs that script, on ports of its own.
        "site.md" => script.replace("samples/site/run.sh", "true"),
        _ => script,
    });
}

#[test]
fn the_shell_commands_of_each_page() {
    let pages: BTreeSet<String> = blocks(&["sh"]).into_iter().map(|block| block.page).collect();
    pages.iter().filter(|page| !WITH_TOOLS.contains(&page.as_str())).for_each(|page| run_page(page));
}

#[test]
#[ignore = "needs openssl, curl, socat and libmodbus-dev"]
fn the_shell_commands_that_need_other_tools() {
    WITH_TOOLS.into_iter().for_each(run_page);
}

#[test]
fn the_examples_of_help() {
    let folder = Folder::with(&[]);
    let list = folder.run(&["--help"]).ok();
    let commands = list.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    let examples = |name: &str| folder.run(&["help", name]).ok().split("Examples:\n").nth(1).unwrap_or("").to_owned();
    let script: String = commands.map(examples).collect();
    assert_has(&script, "tactus load strong/recipe.casl");
    let ran = run_script(&format!("tactus new tank\ncd tank\n{script}source tactus.bash\ncomplete -p tactus"));
    assert_has(&ran.run(&["new", "tank"]).refused(), "has files in it already");
}

fn plant_with(files: &[(&str, &str)], more: &str) -> Folder {
    let (mut plant, more): (toml::Table, toml::Table) = (PLANT.parse().unwrap(), more.parse().unwrap());
    for (key, value) in more {
        match (plant.get_mut(&key), value) {
            (Some(toml::Value::Table(tags)), toml::Value::Table(more)) if key == "tags" => tags.extend(more),
            (_, value) => _ = plant.insert(key, value),
        }
    }
    Folder::with(&[&[("main.casl", MAIN), ("plant.toml", &plant.to_string())], files].concat())
}

#[track_caller]
fn assert_runs(folder: &Folder, block: &Block) {
    let ran = folder.run(&["sim", ".", "--beats", "700"]);
    assert!(ran.status == Some(0) && !ran.err.contains("ALARM 7"), "{}:\n{}\n{}", block.page, block.text, ran.err);
}

#[test]
fn the_programs() {
    for block in blocks(&["basic", "c", "casl", "fortran", "pearl"]).iter().filter(|it| !it.text.contains("tactus.h")) {
        let extensions = [("basic", "bas"), ("c", "ic"), ("casl", "casl"), ("fortran", "f"), ("pearl", "prl")];
        let name = format!("example.{}", extensions.iter().find(|it| it.0 == block.language).unwrap().1);
        let start = if block.language == "casl" { "start = ['1 MAIN']" } else { "" };
        assert_runs(&plant_with(&[(&name, &block.text)], &format!("modules = ['{name}']\n{start}")), block);
    }
}

#[test]
fn the_plant_files_with_their_tag_list_and_library() {
    let library = blocks(&["c"]).into_iter().find(|block| block.text.contains("tactus.h")).unwrap();
    for block in blocks(&["toml"]) {
        let folder = plant_with(&[], &block.text);
        if block.text.contains("libprops") {
            folder.build_library("libprops", &library.text);
            folder.write("main.casl", "SEQUENCE MAIN\nX1 = 9\nX2 = 4\nXCALL DENSITY\nPRINT X1 1\nENDSEQ\n");
            folder.write("script", "start 1 MAIN\nbeat\n");
            assert_eq!(folder.run(&["sim", ".", "--script", "script"]).ok(), "2.25");
        }
        assert_runs(&folder, &block);
    }
    for block in blocks(&["csv"]) {
        assert_runs(&Folder::with(&[("plant.toml", "tags_file = 'tags.csv'"), ("tags.csv", &block.text)]), &block);
    }
}

/// Each is of the reactors, ten seconds after their start. `...` stands for anything.
#[test]
fn the_transcripts() {
    let sample = repository().join("samples/reactor").display().to_string();
    let project = Project::open(&sample).unwrap();
    for Block { page, text, .. } in blocks(&["console"]) {
        let (mut sim, mut reply) = (simulate(&project).unwrap(), String::new());
        sim.run(100).unwrap();
        if page == "restart.md" {
            sim = tactus_controller::Sim::restore(&project, &sim.checkpoint(), Default::default()).unwrap();
        }
        for line in text.lines() {
            match line.strip_prefix("$ tactus ") {
                Some(command) => reply = sim.command(command, &sample).unwrap().text,
                None => line.split("...").for_each(|part| assert_has(&reply, part.trim())),
            }
        }
    }
}

#[test]
fn the_links() {
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|it| !it.contains(' '))
        {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_it = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line.trim_start_matches(['#', ' '])) == wanted)
            };
            assert!(
                target.exists() && (wanted.is_empty() || has_it(std::fs::read_to_string(target).unwrap())),
                "{page:?}: {link}"
            );
        }
    }
}
