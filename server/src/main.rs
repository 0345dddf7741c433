fn main() -> std::process::ExitCode {
    ifc_plumb::main()
}
