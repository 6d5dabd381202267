//! Making an encrypted archive writes none of its contents to TMPDIR unencrypted.

use super::fixtures::with_passphrase;
use crate::support::prerequisites::has;

const ENCRYPT: &str = "--encrypt --passphrase-file pw";
const TRACE: &str = "strace -f -y -s 300 -e trace=write,pwrite64,writev -o trace";

#[test]
fn an_update_hides_both_releases_wherever_the_old_one_comes_from() {
    if !has("strace") {
        return;
    }
    let sandbox = with_passphrase("");
    sandbox.write("old/a", "the first SECRET");
    sandbox.write("new/b", "SECRET, and a later one");
    sandbox.ok(&format!("pack old --codec cat -o plain.run; pack old {ENCRYPT} -o locked.run"));
    for old in ["old", "plain.run", "locked.run", "<(cat plain.run)", "<(cat locked.run)"] {
        sandbox.ok(&format!("{TRACE} pack new --from {old} --codec cat {ENCRYPT} -o - >x.run"));

        let writes = sandbox.ok(r#"grep -F "<$PWD/tmp/" trace"#);
        assert!(!writes.contains("SECRET"), "{old}: {writes}");
        sandbox.ok("rm -rf out; cp -a old out
            pack extract x.run --passphrase-file pw --target out; diff -r new out");
    }
}
