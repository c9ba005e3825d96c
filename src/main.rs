//! The `tactus` command line.

fn main() -> std::process::ExitCode {
    tactus::CommandLine::new().run()
}
