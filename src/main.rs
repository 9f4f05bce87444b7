fn main() -> std::process::ExitCode {
    doorsill::cli::main()
}
