//! A project in a temporary folder, and the `tactus` command run on it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use proptest::test_runner::{Config, RngSeed};
use tactus_bytecode::Diagnostics;
use tactus_controller::{Project, Sim, Terminal};
use tempfile::TempDir;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Standard output, of a command that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    /// Standard error, of a command that must have been refused.
    #[track_caller]
    pub fn refused(self) -> String {
        assert_eq!(self.status, Some(1), "{}{}", self.out, self.err);
        self.err
    }
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Builds `NAME.so` from a C source.
    pub fn build_library(&self, name: &str, source: &str) {
        let (c_file, mut compiler) = (format!("{name}.c"), Command::new("cc"));
        self.write(&c_file, source);
        compiler.args(["-shared", "-fPIC", &c_file, "-o", &format!("{name}.so"), "-I"]).arg(repository().join("hal"));
        assert!(compiler.current_dir(self.path("")).status().unwrap().success());
    }

    /// It knows of no controller but those that were started in this folder. A `preload.so` there is preloaded.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tactus"));
        command.args(arguments).current_dir(self.path("")).env("XDG_STATE_HOME", self.path(".home"));
        command.env("USER", "tester").env_remove("TACTUS_STATE").env_remove("TACTUS_TOKEN");
        command.env_remove("TACTUS_URL").env_remove("TACTUS_CA");
        command.envs(Some(self.path("preload.so")).filter(|path| path.exists()).map(|path| ("LD_PRELOAD", path)));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Ran {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code(), out, err }
    }
}

/// Keeps all that a plant says.
#[derive(Clone, Default)]
pub struct Transcript(pub Arc<Mutex<String>>);

impl Terminal for Transcript {
    fn text(&mut self, text: &str) -> std::io::Result<()> {
        self.0.lock().unwrap().push_str(text);
        Ok(())
    }

    fn message(&mut self, line: &str) -> std::io::Result<()> {
        self.text(&format!("{line}\n"))
    }
}

impl Folder {
    pub fn project(&self) -> Project {
        Project::open(self.path("").to_str().unwrap()).unwrap_or_else(|why| panic!("{why}"))
    }
}

pub fn simulate(project: &Project) -> Result<Sim<Transcript>, Diagnostics> {
    Sim::new(project, "2000-01-01".parse().unwrap(), Transcript::default())
}

/// The same cases in every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more, and for others.
pub fn seeded(cases: u32) -> Config {
    let (config, is_set) = (Config::default(), |name| std::env::var_os(name).is_some());
    Config {
        cases: if is_set("PROPTEST_CASES") { config.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { config.rng_seed } else { RngSeed::Fixed(1) },
        failure_persistence: None,
        ..config
    }
}
