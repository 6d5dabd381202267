//! What an administrator has set on a file outlasts an update or an overwrite, or a warning says
//! what was dropped.

use super::fixtures::three_releases;
use crate::support::prerequisites::{has, is_root};

const BOTH: [&str; 2] = ["./update.run --target out", "./v2.run --overwrite --target out"];
const PACK_BOTH: &str = "pack -f v2 --from v1 -o update.run; pack -f v2";
const AFRESH: &str = "rm -r out; cp -a v1 out";

#[test]
fn an_update_merges_the_users_mode_with_the_releases_change() {
    let sandbox = three_releases();
    for (old, new, found, expected) in [
        ("644", "644", "600", "600"),
        ("644", "644", "664", "664"),
        ("644", "755", "640", "750"),
        ("755", "700", "4755", "4700"),
        ("644", "600", "644", "600"),
        ("4755", "755", "4755", "755"),
    ] {
        sandbox.ok(&format!(
            r"chmod {old} v1/program; chmod {new} v2/program; {PACK_BOTH}
            {AFRESH}; chmod {found} out/program"
        ));

        let said = sandbox.ok("./update.run --quiet --target out 2>&1; stat -c %a out/program");

        assert_eq!(said, expected, "{old} to {new}, with {found}");
    }
}

#[test]
fn an_overwrite_gives_the_archives_mode_and_names_the_old_one() {
    let sandbox = three_releases();
    sandbox.ok("pack v2; chmod 600 out/program");

    sandbox.exits(0, BOTH[1], "have not kept these settings:\n  \"program\": mode 0600\nextracted");

    sandbox.ok("same_contents v2 out");
}

#[test]
fn the_target_and_its_directories_keep_the_users_modes() {
    let sandbox = three_releases();
    sandbox.ok(r"echo new >v2/logs/new; chmod 555 v1/logs v2/logs; chmod 700 v2
        pack v2 --from v1 -o update.run; chmod 500 out/logs; chmod 551 out");

    sandbox.ok("unprivileged ./update.run --target out; diff -r v2 out");

    assert_eq!(sandbox.ok("stat -c %a out out/logs"), "551\n500");
}

#[test]
fn root_keeps_the_owners_and_gives_new_entries_that_of_their_directory() {
    if !is_root() {
        return;
    }
    let sandbox = three_releases();
    sandbox
        .ok(&format!("mkdir v2/d; touch v2/d/new; ln -s a v1/link; ln -s b v2/link; {PACK_BOTH}"));
    for (command, new_owner) in BOTH.into_iter().zip(["42:43", "0:0"]) {
        sandbox.ok(&format!("{AFRESH}; chown -hR 42:43 out; chown 44:45 out/library"));

        let owners = sandbox
            .ok(&format!("{command}; cd out; stat -c %u:%g program link library d d/new | xargs"));

        assert_eq!(owners, format!("42:43 42:43 44:45 {new_owner} {new_owner}"));
    }
}

#[test]
fn acls_capabilities_and_other_attributes_stay() {
    if !is_root() || !has("setfacl") || !has("setfattr") || !has("setcap") {
        return;
    }
    let sandbox = three_releases();
    sandbox.ok(PACK_BOTH);
    for command in BOTH {
        sandbox.ok(&format!(
            r"{AFRESH}; chown 42 out/program
            setfacl -m u:43:r out/program
            setfattr -n user.origin -v here out/program
            setcap cap_net_bind_service=ep out/program
            setfacl -d -m u:44:rw out
            getfattr -dm- out/program out/library >before"
        ));

        let said = sandbox.ok(&format!("{command} --quiet 2>&1; cmp v2/program out/program"));

        assert_eq!(said, "");
        sandbox.ok("getfattr -dm- out/program out/library | diff before -; grep capability before");
    }
}

#[test]
fn a_user_who_cannot_keep_them_is_told_what_was_dropped() {
    if !is_root() || !has("setcap") {
        return;
    }
    let sandbox = three_releases();
    sandbox.ok(&format!("chmod 4755 v?/program; {PACK_BOTH}"));
    for command in BOTH {
        let said = sandbox.ok(&format!(
            r"{AFRESH}; chown 42 out out/logs; setcap cap_net_raw=ep out/program
            setpriv --reuid 42 --regid 42 --clear-groups {command} --setuid 2>&1"
        ));

        for dropped in ["attribute security.capability", "owner or group", "mode 4755"] {
            assert!(said.contains(&format!("\"program\": {dropped}")), "{said}");
        }
        assert_eq!(sandbox.ok("stat -c '%u %a' out/program"), "42 755");
    }
}

#[test]
fn a_services_setuid_file_is_at_no_moment_setuid_root() {
    if !is_root() || !has("strace") {
        return;
    }
    let sandbox = three_releases();
    sandbox.ok(&format!("echo new >v2/added; chmod 4755 v?/program v2/added; {PACK_BOTH}"));
    for command in BOTH {
        let kills = sandbox.ok(&format!(
            r#"for ((count = 1; ; count++)); do
                {AFRESH}; cp -a v2/added out; chown -R 42 out; chmod 4755 out/program out/added
                status=$(code traced -e inject=close:signal=KILL:when=$count {command} --setuid)
                found=$(find out -user 0 -perm -4000)
                [ -z "$found" ]
                if [ $status != 137 ]; then break; fi
            done
            echo $count"#
        ));

        assert!(kills.parse::<u32>().unwrap() > 10);
        assert_eq!(sandbox.ok("stat -c '%u %a' out/program"), "42 4755");
    }
}

#[test]
fn a_file_that_another_user_has_planted_in_a_shared_directory_passes_nothing_on() {
    if !is_root() {
        return;
    }
    let sandbox = three_releases();
    sandbox.ok("pack v2; chmod 1777 out; chown 42 out/program");

    assert_eq!(sandbox.ok("./v2.run --overwrite --target out; stat -c %u out/program"), "0");
}

#[test]
fn another_users_file_in_a_sticky_directory_passes_nothing_on_and_a_warning_says_so() {
    if !is_root() {
        return;
    }
    for command in ["./x.run", "./v2.run --overwrite"] {
        let sandbox = three_releases();
        sandbox.ok("chmod 4755 v?/program; pack v2 --from v1 -o x.run; pack v2");
        sandbox.ok("chmod 1777 out; chown 4242 out/program; chmod 4755 out/program");

        sandbox.exits(0, &format!("{command} --target out --setuid"), "owner or group");

        assert_eq!(sandbox.ok("stat -c '%u %a' out/program"), "0 755");
    }
}
