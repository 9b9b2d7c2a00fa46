fn main() -> std::process::ExitCode {
    tideward::main()
}
