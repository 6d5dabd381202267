//! Extraction never exposes more of a tree than its modes allow, and keeps the modes of the user's
//! own directories.

use crate::support::fixtures::{EXTRACTORS, packed};
use crate::support::prerequisites::has;

#[test]
fn a_private_directory_is_private_at_every_point_of_its_extraction() {
    if !has("strace") {
        return;
    }
    let sandbox = packed();
    for (private, prepare, options) in
        [(".", "", ""), ("sub", "mkdir out", ""), ("sub", "mkdir -p out/sub", "--overwrite")]
    {
        sandbox.ok(&format!("chmod 755 in in/sub; chmod 700 in/{private}; pack -f in -o x.run"));
        for extract in EXTRACTORS {
            for point in
                ["pwrite64:when=2", "fchmod:when=2", "renameat2:when=1", "renameat2:when=2"]
            {
                let extract = format!("{extract} --target out {options}");

                let exposed = sandbox.ok(&format!(
                    r"umask 0; rm -rf out; {prepare}
                    exits 137 traced -e inject={point}:signal=KILL {extract}
                    find out -type d ! -perm /077 -prune -o -type f -size +1 -perm /077 -print"
                ));

                assert_eq!(exposed, "", "{point}: {extract}");
                assert_eq!(sandbox.ok(&format!("{extract}; stat -c %a out/{private}")), "700");
            }
        }
    }
}

#[test]
fn a_target_that_existed_keeps_its_mode_however_it_is_spelt() {
    let sandbox = packed();
    sandbox.ok("ln -s out link");
    for extract in EXTRACTORS {
        for target in "out/ out/. ./out// new/../out out/new/.. link link/ $PWD/out".split(' ') {
            let mode = sandbox.ok(&format!(
                r"rm -rf out new; mkdir -m 710 out
                {extract} --target {target}
                {extract} --target {target} --overwrite
                cmp in/a out/a
                stat -c %a out"
            ));

            assert_eq!(mode, "710", "{extract} --target {target}");
        }
    }
}

#[test]
fn a_new_target_takes_the_archives_mode_however_it_is_spelt() {
    let sandbox = packed();
    for extract in EXTRACTORS {
        for target in ["out/", "out/.", "./out//./", "new/../out"] {
            sandbox.ok(&format!("rm -rf out new; {extract} --target {target}; same in out"));
        }
    }
}

#[test]
fn the_umask_applies_only_on_request() {
    let sandbox = packed();
    sandbox.ok("chmod 777 in in/sub; chmod 666 in/a; pack -f in -o x.run");
    let modes = |extract: &str| {
        sandbox.ok(&format!(
            "rm -rf out; umask 027; {extract} --target out; stat -c %a out{{,/sub,/a}}"
        ))
    };

    assert_eq!(EXTRACTORS.map(modes), ["777\n777\n666"; 2]);
    assert_eq!(modes("pack extract x.run --umask"), "750\n750\n640");
}
