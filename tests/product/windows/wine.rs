//! Sandboxes in which Windows programs run, under Wine.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::support::prerequisites::{has, is_there};
use crate::support::sandbox::Sandbox;

pub const COMPILER: &str = "x86_64-w64-mingw32-gcc";

/// Sets `here` to the Windows path of the sandbox. Defines `in_tmp COMMAND`, which runs a command
/// with the sandbox's `tmp` as TEMP.
pub const SETUP: &str =
    r#"here=Z:${PWD//\//\\}; in_tmp() { win in/probe.exe set TEMP "$here\\tmp" :: "$@"; }"#;

/// A sandbox in which the shell function `win` runs a Windows program. It holds `in/probe.exe`,
/// which is compiled from probe.c.
pub fn sandbox() -> Option<Sandbox> {
    let has_stub = Sandbox::new().ok("pack stubs").contains("windows");
    if !(is_there(has_stub, "the Windows stub") && has("wine") && has(COMPILER)) {
        return None;
    }
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "ln -s '{0}' .wine; mkdir in; cp '{0}/probe.exe' in",
        shared_directory().display()
    ));
    Some(sandbox)
}

/// The directory with the Wine prefix. Making a prefix is slow, so all tests share one. The prefix
/// uses the null graphics driver, so windows need no display.
fn shared_directory() -> &'static PathBuf {
    static SHARED: OnceLock<PathBuf> = OnceLock::new();
    SHARED.get_or_init(|| {
        let directory = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("wine");
        Sandbox::new().ok(&format!(
            "mkdir -p '{0}/tmp'; ln -s '{0}' .wine
            {COMPILER} -municode -O1 -s '{1}/tests/product/windows/probe.c' -o .wine/probe.exe
            {COMPILER} -shared -O1 -s '{1}/tests/product/windows/strict.c' -o .wine/strict.dll -lntdll
            win reg add 'HKCU\\Software\\Wine\\Drivers' /v Graphics /d null /f
            with_wine wineserver -k
            with_wine wineserver -w
            win wineboot",
            directory.display(),
            env!("CARGO_MANIFEST_DIR")
        ));
        directory
    })
}
