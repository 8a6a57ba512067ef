//! The command line: one file a command, and what they share.

mod bench;
mod console;
mod convert;
mod example;
mod files;
mod memory;
mod options;
mod watchdog;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Result;
use crate::report::Status;

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a net or a program as standard PNML, DOT or SVG
    Convert(convert::Convert),
    /// Compare node counts, time and memory across nets and methods
    Bench(bench::Bench),
    /// Write a bundled net or case study into a new folder, or list them
    Example(example::Example),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the program on the arguments of this process, and ends the process.
pub fn main() -> ! {
    let status = run(Arguments::parse().command).unwrap_or_else(|error| {
        console::complain(&error);
        Status::of(&error)
    });
    console::exit(status)
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Convert(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Example(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let name = env!("CARGO_PKG_NAME");
            clap_complete::generate(shell, &mut Arguments::command(), name, &mut script);
            console::print_plain(|out| out.write_all(&script));
            Ok(Status::Success)
        }
    }
}
