fn main() -> std::process::ExitCode {
    doorsill::cli::main(doorsill::daemon::run)
}
