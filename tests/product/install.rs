//! Each way to install gives a `pack` that works with the sources gone.

use std::process::Command;

use crate::sandbox::Sandbox;

#[test]
#[ignore = "builds pack three times, in about ten minutes"]
fn from_a_path_from_git_and_from_the_packaged_crate() {
    let install = "cargo install --quiet --root ../root --target-dir ../target";
    for way in [
        format!("{install} --path ."),
        format!("{install} --git \"file://$PWD\" pack"),
        format!(
            "cargo package --quiet --no-verify; tar -xf target/package/*.crate -C ..; mv ../pack-* ../crate; cd ../crate; {install} --path ."
        ),
    ] {
        let sandbox = Sandbox::with_script("echo ran");
        // Cargo needs the user's own environment, which the sandbox's shell does not have.
        let script = format!(
            "git clone --quiet \"$0\" sources; cd sources; {way}; cd ..; rm -rf sources crate target"
        );
        let status = Command::new("sh")
            .args(["-ec", &script, env!("CARGO_MANIFEST_DIR")])
            .current_dir(sandbox.path(""))
            .status();
        assert!(status.unwrap().success(), "{way}");
        assert_eq!(sandbox.names("root/bin"), ["pack"]);
        assert_eq!(
            sandbox.ok("root/bin/pack in -- ./run; ./in.run --target out; same in out"),
            "ran"
        );
    }
}
