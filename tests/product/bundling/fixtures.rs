//! What the tests of bundled libraries share: an empty root to run in, and a C compiler.

use crate::support::prerequisites::has;
use crate::support::sandbox::Sandbox;

/// `inside COMMAND` runs in `root`, which has no libc. `bundle` makes an app there.
const FUNCTIONS: &str = r#"
mkdir -p root/{tmp,proc,etc,dev/shm}
inside() { env HOME=/tmp TMPDIR=/tmp "$(command -v unshare)" --root=root "$@"; }
bundle() { pack -qf --fast --app --bundle-libs -o root/app "$@"; }
"#;

/// A sandbox that can change its root, on a machine that has `tools`.
pub fn with_tools(tools: &[&str]) -> Option<Sandbox> {
    tools.iter().all(|tool| has(tool)).then(Sandbox::new)?.isolated()
}

/// As [`with_tools`], with `main.c`: the usual headers and then `code`.
pub fn with_c(code: &str) -> Option<Sandbox> {
    let sandbox = with_tools(&["cc"])?;
    let headers = "dlfcn iconv locale netdb pthread pwd stdio stdlib string unistd";
    let includes: String =
        headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    sandbox.write("main.c", includes + code);
    sandbox.ok("mkdir -p in/bin in/lib outside");
    Some(sandbox)
}

/// `script` after the functions above, and `library FILE CODE [FLAG...]`, which compiles one.
pub fn script(script: &str) -> String {
    let library = r#"library() { cc -shared -fPIC -o "$1" -x c - -x none "${@:3}" <<<"$2"; }"#;
    format!("{FUNCTIONS}{library}\n{script}")
}

/// What `lines` print, which must be the same with and without /proc in the root.
#[track_caller]
pub fn with_and_without_proc(sandbox: &Sandbox, lines: &str) -> String {
    let without = sandbox.ok(&script(lines));
    let with = sandbox.ok(&script(&format!("mount --rbind /proc root/proc\n{lines}")));
    assert_eq!(with, without);
    with
}
