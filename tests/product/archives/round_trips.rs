//! Packing a tree and extracting it gives the same tree.

use crate::support::fixtures::{CODECS, EXTRACTORS, varied};
use crate::support::prerequisites::is_root;
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

#[test]
fn every_codec_and_preset_restores_a_varied_tree() {
    let sandbox = varied();
    let presets = ["fast", "small", "best"].map(String::from);
    for option in CODECS.map(|codec| format!("codec {codec}")).into_iter().chain(presets) {
        sandbox.ok(&format!("pack -f --{option} in -o x.run"));

        for extract in EXTRACTORS {
            sandbox.ok(&format!("out=$(mktemp -d)/new; {extract} --target $out; same in $out"));
        }
    }
}

#[test]
fn a_user_who_is_not_root_extracts_and_overwrites_read_only_directories() {
    let sandbox = varied();
    sandbox.ok("pack in -o x.run");
    let extract = "umask 077; unprivileged ./x.run --target 'A B C'";

    sandbox.ok(extract);
    sandbox.ok("same in 'A B C'");

    // This time the target exists. It belongs to the user, so it keeps its mode, and its time is
    // not compared.
    sandbox.ok(&format!("{extract} --overwrite"));
    sandbox.ok("same_contents in 'A B C'");
    assert_eq!(sandbox.ok("stat -c %a 'A B C'"), "751");
}

#[test]
fn files_span_blocks_and_threads() {
    let sandbox = Sandbox::new();
    sandbox.write("in/large", text(9_000_000, 1));
    for number in 0..300 {
        let name = format!("in/d{}/f{number}", number % 7);
        sandbox.write(&name, text(10_000 + number, number as u64));
    }
    sandbox.ok("pack --codec lz77 in -o x.run");

    sandbox.ok("./x.run --target a; pack extract --threads 5 x.run --target b");

    assert!(sandbox.info("x.run", "blocks") > 4);
    sandbox.ok("same in a; same in b");
}

#[test]
fn long_and_deep_paths_are_restored_under_a_low_open_file_limit() {
    let sandbox = Sandbox::new();
    sandbox.write(&format!("in/{}file", "directory-/".repeat(27)), "300 bytes down");
    sandbox.write(&format!("in/{}file", "d/".repeat(1500)), "3000 bytes down");
    for extract in EXTRACTORS {
        sandbox.ok(&format!(
            "(ulimit -n 16; pack -f in -o x.run; {extract} --target out 7<&0 8<&0 9<&0)
            same in out
            rm -r out"
        ));
    }
}

#[test]
fn an_empty_directory_can_be_packed() {
    let sandbox = Sandbox::new();

    sandbox.ok("mkdir -m 750 in; pack in; mkdir there; cd there; ../in.run");

    assert_eq!(
        sandbox.ok("stat -c %a there/in; ls -A there/in; pack list --json in.run"),
        "750\n[\n]"
    );
}

#[test]
fn a_dot_or_a_trailing_slash_gives_the_same_archive_as_the_directorys_name() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", "bytes");

    sandbox.ok("pack in/ -o a.run; cd in; pack . -o ../b.run");
    sandbox.ok("mkdir there; cd there; ../b.run");

    sandbox.ok("cmp a.run b.run; same in there/in");
}

#[test]
fn several_inputs_extract_into_the_current_directory_under_their_base_names() {
    let sandbox = Sandbox::new();
    sandbox.write("a/one/file", "1");
    sandbox.write("b/two", "2");

    sandbox.ok("pack a/one b/two -o x.run; mkdir out; cd out; ../x.run");

    assert_eq!(sandbox.ok("cd out; cat one/file two"), "12");
    sandbox.fails("mkdir b/one; pack a/one b/one", "both named \"one\"");
}

#[test]
fn special_files_are_skipped_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", "bytes");
    let _socket = std::os::unix::net::UnixListener::bind(sandbox.path("in/socket")).unwrap();
    sandbox.ok("mkfifo in/fifo");

    let warnings = sandbox.ok("pack -q in 2>&1; ./in.run --target out");

    assert!(
        warnings.contains("skipping \"in/fifo\"") && warnings.contains("skipping \"in/socket\""),
        "{warnings}"
    );
    assert_eq!(sandbox.names("out"), ["file"]);
}

#[test]
fn the_output_is_never_packed_into_itself() {
    let sandbox = Sandbox::new();
    sandbox.write("in/file", "bytes");
    sandbox.ok("pack in -o in/x.run; pack -f in -o in/x.run; in/x.run --target out");
    assert_eq!(sandbox.names("out"), ["file"]);
    sandbox.ok("rm in/x.run; pack in -o - >in/y.run; chmod +x in/y.run; in/y.run --target piped");
    assert_eq!(sandbox.names("piped"), ["file"]);
    sandbox.fails("pack -f in/file -o in/file", "also the output");
}

#[test]
fn exclude_matches_names_at_any_depth_and_paths_from_the_root() {
    let sandbox = Sandbox::new();
    for name in ["a.o", "a.c", "src/b.o", "src/gen/c", "gen/d", ".git/e", "src/.git"] {
        sandbox.write(&format!("in/{name}"), "");
    }

    sandbox.ok("pack in --exclude '*.o' --exclude src/gen --exclude .git/; ./in.run --target out");

    let kept = sandbox.ok(r"find out -mindepth 1 -printf '%P\n' | sort");
    assert_eq!(kept, "a.c\ngen\ngen/d\nsrc\nsrc/.git");
}

#[test]
fn follow_stores_the_targets_of_links_and_survives_loops() {
    let sandbox = Sandbox::new();
    sandbox.write("elsewhere/file", "bytes");
    sandbox.ok(r"mkdir -p in/sub
        ln -s ../elsewhere in/dir
        ln -s ../elsewhere/file in/file
        ln -s .. in/sub/up
        ln -s self in/self");

    sandbox.ok("pack --follow in; ./in.run --target out");

    let kinds = sandbox.ok(r"find out -mindepth 1 -printf '%P %y\n' | sort");
    assert_eq!(kinds, "dir d\ndir/file f\nfile f\nself l\nsub d\nsub/up l");
}

#[test]
fn the_same_tree_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    for number in 0..40 {
        sandbox.write(&format!("a/in/f{number}"), text(100_000, number));
        sandbox.write(&format!("b/in/f{}", 39 - number), text(100_000, 39 - number));
    }
    sandbox.ok("touch -d @7 ?/in/f0");

    sandbox.ok(r"export SOURCE_DATE_EPOCH=1000
        pack --threads 1 a/in -o a.run
        pack --threads 7 b/in -o b.run");

    sandbox.ok("cmp a.run b.run; ./a.run --target out");
    assert_eq!(sandbox.ok("stat -c %Y out out/f0 out/f1"), "1000\n7\n1000");
    sandbox.fails("SOURCE_DATE_EPOCH=soon pack -f a", "SOURCE_DATE_EPOCH");
}

#[test]
fn identical_files_are_stored_once() {
    let sandbox = Sandbox::new();
    for name in ["a", "b.x", "c/d"] {
        sandbox.write(&format!("in/{name}"), noise(1_000_000, 1));
    }
    sandbox.write("in/same-length", noise(1_000_000, 2));

    sandbox.ok("pack in; ./in.run --target out");

    sandbox.ok("same in out");
    assert!(sandbox.size("in.run") < 2_050_000);
}

#[test]
fn the_slow_presets_remove_repeats_across_blocks() {
    let sandbox = Sandbox::new();
    let shared = noise(3_000_000, 1);
    sandbox.write("in/file", [&shared[..], &noise(100_001, 2), &shared].concat());

    sandbox.ok("pack --best in; ./in.run --target out");

    sandbox.ok("same in out");
    assert!(sandbox.size("in.run") < 3_300_000);
}

#[test]
fn a_ten_gibibyte_sparse_file_is_restored_as_a_sparse_file() {
    let sandbox = Sandbox::new();
    sandbox.write("in/f", "start\n");
    sandbox.ok("truncate -s 5G in/f; echo middle >>in/f; truncate -s 10G in/f");

    sandbox.ok("pack in; ./in.run --target out");

    assert_eq!(sandbox.size("out/f"), 10 << 30);
    assert!(sandbox.ok("stat -c %b out/f").parse::<u64>().unwrap() < 2000);
    assert_eq!(sandbox.ok("head -c 6 out/f; dd if=out/f bs=1 skip=5G count=7"), "start\nmiddle");
}

#[test]
fn a_sparse_file_and_its_dense_copy_give_the_same_archive() {
    let sandbox = Sandbox::new();
    sandbox.ok(r"mkdir -p a/in b/in
        echo x >a/in/f
        truncate -s 3000001 a/in/f
        echo y >>a/in/f
        truncate -s 5M a/in/f
        cp --sparse=never a/in/f b/in/f");

    sandbox.ok("export SOURCE_DATE_EPOCH=0; pack a/in -o a.run; pack b/in -o b.run");

    sandbox.ok("cmp a.run b.run; ./a.run --target out; cmp out/f a/in/f");
}

#[test]
fn packing_needs_no_space_in_tmpdir() {
    let Some(sandbox) = Sandbox::new().isolated() else { return };
    sandbox.write("in/file", noise(1_000_000, 1));

    sandbox.ok("tmpfs tmp size=16k; pack in; ./in.run --target out");

    sandbox.ok("same in out");
}

#[test]
fn packing_and_extraction_work_when_threads_cannot_be_started() {
    // The process limit does not apply to root, so the test switches to another user. Only root
    // can.
    if !is_root() {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("in/file", text(5_000_000, 1));
    sandbox.ok("cp $(command -v pack) .");

    sandbox.ok(r"alone='unprivileged prlimit --nproc=1'
        $alone ./pack --threads 4 in
        $alone ./in.run --target a
        $alone ./pack extract in.run --target b");

    sandbox.ok("same in a; same in b");
}

#[test]
fn a_read_only_root_is_overwritten_and_stays_read_only() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir in there; echo x >in/f; chmod 555 in; pack in");

    for options in ["", "--overwrite", "--target=other", "--target=other --overwrite"] {
        sandbox.ok(&format!("cd there; unprivileged ../in.run {options}"));
    }

    assert_eq!(sandbox.ok("stat -c %a there/in there/other"), "555\n555");
}

#[test]
fn an_output_that_is_a_symlink_is_replaced_and_its_target_is_still_packed() {
    let sandbox = Sandbox::new();
    sandbox.write("in/v1.run", "precious");
    sandbox.ok("ln -s in/v1.run latest");

    sandbox.ok("pack -f in -o latest; ./latest --target out");

    assert_eq!(sandbox.read("in/v1.run"), b"precious");
    assert_eq!(sandbox.read("out/v1.run"), b"precious");
}
