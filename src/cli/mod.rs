//! The grammar of the command line. Exit status: 0 done, 1 refused or failed, 2 wrong usage.

mod completion;
mod help;
mod local;
mod news;
mod passwords;
mod progress;
mod prompt;
mod remote;
mod template;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use jiff::civil::DateTime;
use tactus_bytecode::diagnostic::printable;
use tactus_controller::{Command, RunOptions};

/// A plant controller that is changed while it runs
#[derive(Parser)]
#[command(name = "tactus", version)]
struct Cli {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    connection: Connection,
    /// Reply in JSON; with `run`, log in JSON
    #[arg(long, global = true, help_heading = COMMON)]
    json: bool,
}

const COMMON: &str = "Common options";

#[derive(Args, Clone)]
struct Connection {
    /// The controller's state folder [default: $TACTUS_STATE, or that of your one running controller]
    #[arg(long, global = true, value_name = "DIR", help_heading = COMMON)]
    state: Option<PathBuf>,
    /// The controller's address, in place of its state folder [default: $TACTUS_URL]
    #[arg(long, global = true, conflicts_with = "state", help_heading = COMMON)]
    url: Option<String>,
    /// Act as this token's user [default: $TACTUS_TOKEN, which other users cannot see]
    #[arg(long, global = true, help_heading = COMMON)]
    token: Option<String>,
    /// The certificate to trust for --url, in PEM [default: $TACTUS_CA, or the system's]
    #[arg(long, global = true, value_name = "FILE", help_heading = COMMON)]
    ca: Option<PathBuf>,
}

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

impl Connection {
    fn state(&self) -> Option<PathBuf> {
        self.state.clone().or_else(|| variable("TACTUS_STATE").map(PathBuf::from))
    }

    fn url(&self) -> Option<String> {
        self.url.clone().or_else(|| variable("TACTUS_URL").filter(|_| self.state.is_none())?.into_string().ok())
    }
}

#[derive(Subcommand)]
enum Action {
    /// Write a small plant to start from
    New {
        /// A folder that is empty, or is not there yet
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Control a plant, on the wall clock
    Run {
        /// A folder with a plant.toml, or one source file
        path: String,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Run a plant in virtual time, with every device simulated
    Sim {
        /// A folder with a plant.toml, or one source file
        path: String,
        /// A scenario: commands, beats and expectations
        #[arg(long, value_name = "FILE")]
        script: Option<String>,
        /// End after this many beats
        #[arg(long, value_name = "N")]
        beats: Option<u64>,
        /// The time of the first beat
        #[arg(long, default_value = "2000-01-01T00:00:00")]
        clock: DateTime,
        /// Write every tag, and every variable of a net, as a waveform
        #[arg(long, value_name = "FILE")]
        vcd: Option<PathBuf>,
        /// Keep the programs' files here [default: a source's own folder; what a project writes stays in memory]
        #[arg(long, value_name = "DIR")]
        files: Option<PathBuf>,
    },
    /// Translate a source into a module
    Build {
        file: String,
        /// [default: the source's name, with .tmod]
        #[arg(short, long, value_name = "OUT.tmod")]
        output: Option<PathBuf>,
        #[command(flatten)]
        translation: local::Translation,
    },
    /// Translate and link a project or a source, and run nothing
    Check { path: String },
    /// List the bytecode of a source or a module, beside its source lines
    Dis {
        file: String,
        #[command(flatten)]
        translation: local::Translation,
    },
    /// Serve an editor with the Language Server Protocol
    Lsp {
        /// It always uses standard input and output; some editors say so
        #[arg(long)]
        stdio: bool,
    },
    /// Print a script with which a shell completes commands and options
    Completions { shell: clap_complete::Shell },
    /// Type operator's commands at a prompt, and see messages and questions as they arrive
    Console,
    /// Log in, and print a token for TACTUS_TOKEN. The password is asked for, or is a line of standard input
    Login { user: String },
    #[command(flatten)]
    Operator(Command),
}

/// What a command prints, as text and as JSON. A failure is text that is ready to print.
type Outcome = Result<Option<tactus_controller::Reply>, String>;

/// Says whether all was done and printed.
fn print(outcome: Outcome, json: bool) -> bool {
    let shown = match &outcome {
        Ok(None) => String::new(),
        Ok(Some(reply)) if json => reply.json.to_string(),
        Ok(Some(reply)) => reply.text.trim_end_matches('\n').to_owned(),
        Err(why) => {
            _ = writeln!(std::io::stderr(), "{}", printable(why));
            if json { serde_json::json!({ "error": why }).to_string() } else { String::new() }
        }
    };
    // What goes to a file or a pipe is the user's own text, whole.
    let for_terminal = std::io::IsTerminal::is_terminal(&std::io::stdout());
    let shown = if for_terminal { printable(&shown) } else { shown.as_str().into() };
    (shown.is_empty() || writeln!(std::io::stdout(), "{shown}").is_ok()) && outcome.is_ok()
}

/// Ends the process if an option has been given that the action has no use for.
fn check_usage(Cli { action, connection, json }: &Cli) {
    let (remote, runs) = (
        matches!(action, Action::Console | Action::Login { .. } | Action::Operator(_)),
        matches!(action, Action::Run { .. }),
    );
    let unused = [
        ("--url", connection.url.is_some() && !remote),
        ("--token", connection.token.is_some() && (!remote || matches!(action, Action::Login { .. }))),
        ("--ca", connection.ca.is_some() && !remote),
        ("--state", connection.state.is_some() && !remote && !runs),
        ("--json", *json && matches!(action, Action::Sim { .. } | Action::Lsp { .. } | Action::Completions { .. })),
    ];
    if let Some((option, _)) = unused.into_iter().find(|(_, unused)| *unused) {
        Cli::command()
            .error(clap::error::ErrorKind::ArgumentConflict, format!("{option} is not for this command"))
            .exit();
    }
    if connection.ca.is_some() && connection.url().is_none() {
        Cli::command().error(clap::error::ErrorKind::MissingRequiredArgument, "--ca goes with --url").exit();
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "tactus", &mut script);
    Ok(Some(tactus_controller::Reply::new(String::from_utf8_lossy(&script), serde_json::Value::Null)))
}

pub fn main(drivers: tactus_hal::Drivers) -> ExitCode {
    let cli =
        Cli::from_arg_matches(&help::with_examples(Cli::command()).get_matches()).unwrap_or_else(|why| why.exit());
    check_usage(&cli);
    let outcome = match cli.action {
        Action::Run { path, options } => {
            return status(tactus_controller::run(&path, cli.connection.state(), &options, drivers, cli.json));
        }
        Action::Sim { path, script, beats, clock, vcd, files } => {
            local::sim(&path, script.as_deref(), beats, clock, vcd, files)
        }
        Action::Build { file, output, translation } => local::build(&file, output, translation),
        Action::Check { path } => local::check(&path),
        Action::Dis { file, translation } => local::dis(&file, translation),
        Action::New { folder } => template::write(&folder),
        Action::Lsp { .. } => tactus_editor::serve().map(|()| None).map_err(|why| format!("error: {why}")),
        Action::Completions { shell } => completions(shell),
        Action::Console => prompt::run(&cli.connection, cli.json),
        Action::Login { user } => remote::login(&cli.connection, &user),
        Action::Operator(command) => remote::command(&cli.connection, &command, cli.json),
    };
    status(print(outcome, cli.json))
}

fn status(done: bool) -> ExitCode {
    if done { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
