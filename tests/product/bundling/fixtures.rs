//! The setup for tests of bundled libraries: an empty root directory to run in, and a C compiler.

use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// Shell functions. `inside COMMAND` runs a command with `root` as its root directory, which has no
/// libc. `bundle ARGUMENT...` packs the app `root/app`.
const FUNCTIONS: &str = r#"
mkdir -p root/{tmp,proc,etc,dev/shm}
inside() { env HOME=/tmp TMPDIR=/tmp "$(command -v unshare)" --root=root "$@"; }
bundle() { pack -qf --fast --app --bundle-libs -o root/app "$@"; }
"#;

/// A sandbox in which scripts may change their root directory. `None` if one of `tools` is missing.
pub fn with_tools(tools: &[&str]) -> Option<Sandbox> {
    tools.iter().all(|tool| has(tool)).then(Sandbox::new)?.isolated()
}

/// A sandbox like that of [`with_tools`], with a file `main.c` that holds the usual headers and
/// `code`.
pub fn with_c(code: &str) -> Option<Sandbox> {
    let sandbox = with_tools(&["cc"])?;
    let headers = "dlfcn iconv locale netdb pthread pwd stdio stdlib string unistd";
    let includes: String =
        headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    sandbox.write("main.c", includes + code);
    sandbox.ok("mkdir -p in/bin in/lib outside");
    Some(sandbox)
}

/// Prefixes `script` with the functions above, and with `library FILE CODE [FLAG...]`, which
/// compiles a shared library.
pub fn script(script: &str) -> String {
    let library = r#"library() { cc -shared -fPIC -o "$1" -x c - -x none "${@:3}" <<<"$2"; }"#;
    format!("{FUNCTIONS}{library}\n{script}")
}

/// Runs `lines` with and without /proc in the root, asserts that both runs print the same, and
/// returns that output.
#[track_caller]
pub fn with_and_without_proc(sandbox: &Sandbox, lines: &str) -> String {
    let without = sandbox.ok(&script(lines));
    let with = sandbox.ok(&script(&format!("mount --rbind /proc root/proc\n{lines}")));
    assert_eq!(with, without);
    with
}
