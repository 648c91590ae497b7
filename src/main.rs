fn main() -> std::process::ExitCode {
    rolesync::main()
}
