//! `doorsill`: the daemon and the command line.

mod cli;
mod daemon;

fn main() -> std::process::ExitCode {
    cli::main()
}
