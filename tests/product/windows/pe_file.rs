//! The PE file as Windows and its tools see it.

use super::wine::{self, COMPILER};
use crate::support::prerequisites::has;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

const TOOLS: &str = "x86_64-w64-mingw32";

/// An .ico file with one picture of one pixel.
fn icon(colour: u32) -> Vec<u8> {
    let directory: [u16; 11] = [0, 1, 1, 0x0101, 0, 1, 32, 48, 0, 22, 0];
    let bitmap: [u32; 12] = [40, 1, 2, 0x20_0001, 0, 0, 0, 0, 0, 0, colour, 0];
    [directory.map(u16::to_le_bytes).as_flattened(), bitmap.map(u32::to_le_bytes).as_flattened()]
        .concat()
}

fn has_colour(sandbox: &Sandbox, program: &str, colour: u32) -> bool {
    let launcher = &sandbox.read(program)[..sandbox.info(program, "stub_size") as usize];
    launcher.windows(48).any(|bytes| *bytes == icon(colour)[22..])
}

fn resources(sandbox: &Sandbox, program: &str) -> String {
    sandbox.ok(&format!("{TOOLS}-windres -i {program} -O rc"))
}

#[test]
fn an_archive_is_an_ordinary_program_that_needs_no_elevation() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("in/text", text(5_000_000, 1));

    sandbox.ok("pack --os windows --codec zstd in -- probe; pack --os windows --codec zstd in -o again.exe -- probe");

    let headers = sandbox.ok(&format!("{TOOLS}-objdump -p in.exe"));
    for expected in ["DYNAMIC_BASE", "HIGH_ENTROPY_VA", "NX_COMPAT", "Windows CUI", "DIR64"] {
        assert!(headers.contains(expected), "{expected}");
    }
    let dlls: Vec<_> =
        headers.lines().filter_map(|line| line.strip_prefix("\tDLL Name: ")).collect();
    assert_eq!(dlls, ["kernel32.dll", "ntdll.dll"]);
    assert!(sandbox.info("in.exe", "stub_size") <= 112 << 10);
    sandbox.ok("grep -q 'level=\"asInvoker\"' in.exe; cmp in.exe again.exe");
}

#[test]
fn an_archive_has_the_icon_and_version_that_were_given() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("a.ico", icon(0xff12_3456));

    sandbox.ok(
        "pack --os windows in --icon a.ico --label 'My Tool' --product-version 1.20.3-rc1 --admin",
    );

    let script = resources(&sandbox, "in.exe");
    for expected in
        ["PRODUCTVERSION 1, 20, 3, 0", "\"ProductName\", \"My Tool\"", "\"1.20.3-rc1\"", "ICON"]
    {
        assert!(script.contains(expected), "{expected}\n{script}");
    }
    assert!(has_colour(&sandbox, "in.exe", 0xff12_3456));
    sandbox.ok("grep -q 'level=\"requireAdministrator\"' in.exe; win in.exe --check");
    sandbox
        .fails("head -c 30 a.ico >cut.ico; pack -f --os windows in --icon cut.ico", "\"cut.ico\"");
    sandbox.fails("pack -f --os windows in --product-version beta", "is no version");
}

#[test]
fn an_app_takes_the_icon_version_and_subsystem_of_its_program() {
    let Some(sandbox) = wine::sandbox() else { return };
    sandbox.write("a.ico", icon(0xff65_4321));
    sandbox.write("main.c", "int main(void) { return 7; }");
    sandbox.write(
        "main.rc",
        r#"1 ICON "a.ico"
        1 VERSIONINFO FILEVERSION 4,5,6,7 {
            BLOCK "StringFileInfo" { BLOCK "040904b0" { VALUE "CompanyName", "Example" } }
            BLOCK "VarFileInfo" { VALUE "Translation", 0x409, 1200 }
        }"#,
    );
    sandbox.ok(&format!(
        "{TOOLS}-windres main.rc rc.o; {COMPILER} -s -mwindows main.c rc.o -o in/tool.exe"
    ));

    sandbox.ok("pack --os windows --app in -- tool");

    let script = resources(&sandbox, "in.exe");
    assert!(script.contains("FILEVERSION 4, 5, 6, 7") && script.contains("Example"), "{script}");
    assert!(has_colour(&sandbox, "in.exe", 0xff65_4321));
    assert!(sandbox.ok(&format!("{TOOLS}-objdump -p in.exe")).contains("Windows GUI"));
    sandbox.ok("PACK_CACHE_DIR=cache exits 7 win in.exe");

    sandbox.ok(
        "pack -f --os windows --app in --label Example --encrypt --passphrase-file main.c -- tool",
    );
    let script = resources(&sandbox, "in.exe");
    assert!(!script.contains("Example") && !script.contains("ICON"), "{script}");
}

#[test]
fn an_archive_runs_and_passes_the_check_after_authenticode_signing() {
    let Some(sandbox) = wine::sandbox().filter(|_| has("osslsigncode") && has("openssl")) else {
        return;
    };
    sandbox.ok("pack --os windows in
        openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key.pem -out cert.pem");

    sandbox.ok("osslsigncode sign -certs cert.pem -key key.pem -in in.exe -out signed.exe");

    sandbox.ok("osslsigncode verify -CAfile cert.pem signed.exe; pack check signed.exe");
    sandbox.ok("win signed.exe --check; win signed.exe --target out; diff -r in out");
}

#[test]
fn resources_are_aligned_even_after_an_icon_of_odd_length() {
    let Some(sandbox) = wine::sandbox() else { return };
    let mut odd = icon(0xff12_3456);
    odd.push(0);
    // This is the low byte of the image's length.
    odd[14] += 1;
    sandbox.write("a.ico", odd);

    sandbox.ok("pack --os windows in --icon a.ico --product-version 1.2");

    let addresses =
        sandbox.ok(&format!("{TOOLS}-objdump -p in.exe | grep -oP 'Leaf: Addr: 0x\\K\\w+'"));
    let offsets: Vec<_> =
        addresses.lines().map(|it| u32::from_str_radix(it, 16).unwrap() % 4).collect();
    assert_eq!(offsets, [0; 4]);
}
