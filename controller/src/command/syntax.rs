//! The operator's commands: one grammar for the shell, the prompt, scenarios and HTTP.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgGroup, Args, Parser, Subcommand};
use tactus_bytecode::limits;
use tactus_hal::Injected;
use tactus_loader::{DataMode, Only};
use tactus_vm::{JobNo, Millis};

use super::alarms::shelf_time;
use super::jobs::JobFilter;
use super::log::Filter;
use super::tags::TagFilter;
use super::window::Window;
use super::words;
use crate::access::{TokenCommand, UserCommand};
use crate::core::Moment;
use crate::time::parse_duration;

#[derive(Clone, Debug, Subcommand)]
pub enum Command {
    /// Show the heartbeat, the generation, the last checkpoint, and any trial or waiting load
    Status,
    /// List the jobs: where each is, what it waits for, and whether it is on old code
    Jobs(JobFilter),
    /// Show one job, with its calls, variables and source line
    Job(Job),
    /// Start a job: start N SEQUENCE[(values)] [PLIST(i), ...]
    Start {
        /// The job's number, or none for the lowest free one; then the sequence and its arguments
        #[arg(required = true, value_name = "CALL")]
        call: Vec<String>,
    },
    /// Hold a job. Its delay and timeouts stand still
    Hold(Job),
    /// Let a held job go on
    Continue(Job),
    /// End a job. Its outputs stay as they are
    Kill(Job),
    /// Send a job to a label of its base sequence
    Divert(JobAndLabel),
    /// Send a held or delayed job to a label of its innermost sequence
    Stepon(JobAndLabel),
    /// Let a held job run one phase, hold it again, and show what has changed
    Step {
        #[command(flatten)]
        job: Job,
        /// Run one statement only
        #[arg(long)]
        line: bool,
    },
    /// Hold a job, once, when it gets to a label or a line
    #[command(group = ArgGroup::new("place").required(true))]
    Break {
        #[command(flatten)]
        job: Job,
        #[arg(group = "place", value_parser = label)]
        label: Option<String>,
        /// A line of the job's source, or FILE:LINE
        #[arg(long, group = "place")]
        line: Option<String>,
        /// The line is in the text of this old version; or in the current text, if the plant is on this generation
        #[arg(long, requires = "line", conflicts_with = "label", value_name = "N")]
        version: Option<u32>,
    },
    /// Remove one of a job's breakpoints, or all
    Unbreak {
        #[command(flatten)]
        job: Job,
        #[arg(value_parser = label)]
        label: Option<String>,
        /// A line of the job's source, or FILE:LINE
        #[arg(long, conflicts_with = "label")]
        line: Option<String>,
        /// The line is in the text of this old version; or in the current text, if the plant is on this generation
        #[arg(long, requires = "line", conflicts_with = "label", value_name = "N")]
        version: Option<u32>,
    },
    /// Reply to a job's READ
    Answer {
        #[command(flatten)]
        job: Job,
        #[arg(allow_negative_numbers = true)]
        text: Vec<String>,
    },
    /// Print a value: TAG.ATTRIBUTE, PLIST(i).FIELD or JOB(n).STATE
    Get { name: String },
    /// Change a value
    Set(Assignment),
    /// Make a tag's attribute keep a value, whatever jobs and devices write
    Force(Assignment),
    /// End a force
    Release { name: String },
    /// Print values whenever they change
    Watch {
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// List the tags, with their values
    Tags(TagFilter),
    /// Show the tags with these names
    Tag {
        #[arg(required = true, value_name = "TAG")]
        tags: Vec<String>,
    },
    /// Show the recent past of tags
    Trend {
        #[arg(required = true, value_name = "TAG")]
        tags: Vec<String>,
        /// How far back, up to 24h
        #[arg(long, value_name = "DURATION", default_value = "10m", value_parser = parse_duration)]
        last: Millis,
    },
    /// List the current sequences, with their parameters and labels
    Sequences {
        /// Only those with this in their name
        text: Option<String>,
        #[command(flatten)]
        window: Window,
    },
    /// List the PLISTs, with their fields
    Plists,
    /// Show the instances of a PLIST as a table
    Plist {
        plist: String,
        #[command(flatten)]
        window: Window,
    },
    /// List the nets of immediate C
    Nets,
    /// Show a net's variables, or its source with their values
    Net(super::net::NetFilter),
    /// Show each device's state, counts, round-trip time and last error
    Io {
        device: Option<String>,
        /// Show the latest frames instead
        #[arg(long)]
        trace: bool,
    },
    /// Give a simulated tag a fault, or mend it
    Inject {
        tag: String,
        #[arg(value_parser = choice(&[("stuck", Some(Injected::Stuck)), ("bad", Some(Injected::Bad)), ("none", None)]))]
        fault: std::option::Option<Injected>,
    },
    /// List the alarms
    Alarms {
        /// Only those that are shelved
        #[arg(long)]
        shelved: bool,
        #[command(flatten)]
        window: Window,
    },
    /// Acknowledge alarms: those named, or all
    Ack {
        #[arg(value_name = "NUMBER_OR_TAG")]
        alarms: Vec<String>,
    },
    /// Keep alarms from calling for a time. They are still logged
    Shelve {
        #[arg(required = true, value_name = "NUMBER_OR_TAG")]
        alarms: Vec<String>,
        /// How long, up to 24h
        #[arg(long = "for", value_name = "DURATION", value_parser = shelf_time)]
        length: Millis,
        /// Why, for the next shift
        #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
        reason: String,
    },
    /// End the shelving of alarms
    Unshelve {
        #[arg(required = true, value_name = "NUMBER_OR_TAG")]
        alarms: Vec<String>,
    },
    /// Show messages, alarms, the audit trail and reports
    Log(Filter),
    /// After a warm restart: put the outputs back, and continue the jobs that were running
    Resume(DryRun),
    /// Replace code and data in the running plant
    Load(Load),
    /// Undo the latest load, import or unload
    Rollback(DryRun),
    /// Keep the load that is on trial
    Confirm,
    /// Drop the load that is waiting
    Cancel,
    /// Remove a module
    Unload {
        module: String,
        #[command(flatten)]
        dry_run: DryRun,
    },
    /// Show who loaded what, and when
    History,
    /// Compare a file with the source that is running
    Diff {
        file: String,
        /// The module to compare it with, if not the one of its name
        #[arg(long = "as", value_name = "MODULE")]
        module: Option<String>,
    },
    /// Print the source that is running, or list the modules and their files
    Source(Source),
    /// Exchange a PLIST's values with a spreadsheet
    #[command(subcommand)]
    Data(Data),
    /// Copy the store, while the plant runs, to a new file on this machine
    Backup { file: String },
    /// Manage the users
    #[command(subcommand)]
    User(UserCommand),
    /// Manage the tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Print a link that opens the console, logged in as the owner
    Link,
    /// Change your own password
    Password,
    /// End the login or the token that you are using
    Logout,
}

#[derive(Clone, Copy, Debug, Args)]
pub struct Job {
    #[arg(value_name = "JOB", value_parser = job_number)]
    pub(crate) number: JobNo,
}

#[derive(Clone, Debug, Args)]
pub struct JobAndLabel {
    #[command(flatten)]
    pub(crate) job: Job,
    #[arg(value_parser = label)]
    pub(crate) label: String,
}

#[derive(Clone, Debug, Args)]
pub struct Assignment {
    pub(crate) name: String,
    #[arg(required = true, allow_negative_numbers = true)]
    pub(crate) value: Vec<String>,
}

#[derive(Clone, Copy, Debug, Args)]
pub struct DryRun {
    /// Print the plan, and change nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
}

#[derive(Clone, Debug, Args)]
pub struct Source {
    #[arg(group = "which")]
    pub(crate) module: Option<String>,
    /// Print a stored source instead, by the start of its hash in `history`
    #[arg(long, group = "which", value_name = "DIGITS")]
    pub(crate) sha256: Option<String>,
    /// Print the source that a sequence came from
    #[arg(long, group = "which", value_name = "NAME")]
    pub(crate) sequence: Option<String>,
    /// That of an old version of the sequence, which is still in use
    #[arg(long, requires = "sequence", value_name = "N")]
    pub(crate) version: Option<u32>,
}

#[derive(Clone, Debug, Args)]
pub struct Load {
    /// Sources, built modules or a plant file, judged and loaded together
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<String>,
    /// The module that the file replaces, if not the one of its name
    #[arg(long = "as", value_name = "MODULE")]
    pub(crate) module: Option<String>,
    /// Move calls in progress to the new code when they next pass this label
    #[arg(long, value_name = "LABEL", value_delimiter = ',', value_parser = label)]
    pub(crate) at: Vec<String>,
    /// Move them at the first label that both versions have
    #[arg(long, conflicts_with = "at")]
    pub(crate) at_any_label: bool,
    /// Leave the other partition as it is
    #[arg(long, value_parser = choice(&[("code", Only::Code), ("data", Only::Data)]))]
    pub(crate) only: Option<Only>,
    /// What becomes of live values: changed initial values replace them (the default), none do, or all do
    #[arg(long, value_parser = choice(&[("merge", DataMode::Merge), ("keep", DataMode::Keep), ("reset", DataMode::Reset)]))]
    pub(crate) data: Option<DataMode>,
    /// Hold the load back until this job stands at this label
    #[arg(long, value_name = "JOB:LABEL", value_parser = moment)]
    pub(crate) when: Option<Moment>,
    #[command(flatten)]
    pub(crate) dry_run: DryRun,
    /// Run a copy of the plant with and without the change, print what differs, and load nothing
    #[arg(long, value_name = "BEATS", value_parser = clap::value_parser!(u64).range(1..=10_000_000))]
    pub(crate) rehearse: Option<u64>,
    /// Roll back after this long, or when a job faults in the new code, unless `confirm` comes first
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    pub(crate) trial: Option<Millis>,
}

#[derive(Clone, Debug, Subcommand)]
pub enum Data {
    /// Print the live values as CSV
    Export { plist: String },
    /// Take values from a CSV file, all or none
    Import {
        plist: String,
        file: String,
        /// Hold the import back until this job stands at this label
        #[arg(long, value_name = "JOB:LABEL", value_parser = moment)]
        when: Option<Moment>,
        #[command(flatten)]
        dry_run: DryRun,
    },
}

pub(super) fn choice<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name))
        .try_map(|typed| choices.iter().find(|(name, _)| *name == typed).map(|(_, choice)| *choice).ok_or("unknown"))
}

pub(crate) fn job_number(text: &str) -> Result<JobNo, String> {
    let number = text.trim().parse().ok().and_then(JobNo::new);
    number.ok_or_else(|| format!("jobs are numbered from 1 to {}, and not `{text}`", limits::JOBS))
}

fn label(text: &str) -> Result<String, String> {
    match text.trim().trim_end_matches(':') {
        "" => Err("a label is a name or a number".to_owned()),
        text => Ok(text.parse::<u32>().map_or_else(|_| text.to_ascii_uppercase(), |number| number.to_string())),
    }
}

fn moment(text: &str) -> Result<Moment, String> {
    let (job, name) = text.split_once(':').ok_or("give a job and a label, as in 1:TOP")?;
    Ok(Moment { job: job_number(job)?, label: label(name)? })
}

/// A command as it is typed on a line of its own.
#[derive(Clone, Debug, Parser)]
#[command(name = "", no_binary_name = true, disable_version_flag = true, about = None, long_about = None)]
#[command(color = clap::ColorChoice::Never)]
pub struct Line {
    #[command(subcommand)]
    pub command: Command,
    /// Reply in JSON
    #[arg(long, global = true)]
    pub json: bool,
}

impl Line {
    /// What it fails with may also be the help that was asked for.
    pub fn read(text: &str) -> Result<Line, String> {
        Line::try_parse_from(words::split(text)).map_err(|error| match error.kind() {
            ErrorKind::DisplayHelp => error.to_string().trim_end().to_owned(),
            _ => error.to_string().split("\nFor more information").next().unwrap_or("").trim_end().to_owned(),
        })
    }
}
