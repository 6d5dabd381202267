//! Random edits of random trees give updates that work, and random damage to one does no harm.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use pack::Builder;
use pack_core::extract::{Features, Opened};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xxhash_rust::xxh64::xxh64;

use super::fixtures::{AFRESH, IS_OLD, releases};
use crate::support::forgery::{CAT, block_header};
use crate::support::samples::{Random, noise, text, x86_code};
use crate::support::sandbox::Sandbox;

/// What is done at a path. Those with another path take something from there.
#[derive(Clone, Debug)]
enum Edit {
    Write(usize, u64),
    Splice(usize, usize, u64),
    Append(PathBuf),
    Move(PathBuf),
    HardLink(PathBuf),
    Symlink(PathBuf),
    Directory,
    Mode(u32),
    Remove,
}

/// There are few names, so that edits often meet.
fn path() -> impl Strategy<Value = PathBuf> {
    vec(prop::sample::select(&["a", "b", "c"][..]), 1..4).prop_map(PathBuf::from_iter)
}

fn edits() -> impl Strategy<Value = Vec<(PathBuf, Edit)>> {
    let edit = prop_oneof![
        4 => (prop_oneof![0..3usize, 0..20_000usize], 0..6u64).prop_map(|(a, b)| Edit::Write(a, b)),
        3 => (0..20_000usize, 0..300usize, any::<u64>()).prop_map(|(a, b, c)| Edit::Splice(a, b, c)),
        2 => path().prop_map(Edit::Append),
        2 => path().prop_map(Edit::Move),
        2 => path().prop_map(Edit::HardLink),
        1 => path().prop_map(Edit::Symlink),
        1 => Just(Edit::Directory),
        1 => (0..0o100u32).prop_map(|bits| Edit::Mode(0o700 | bits)),
        1 => Just(Edit::Remove),
    ];
    vec((path(), edit), 0..30)
}

/// Whether `path` is in the tree, and neither it nor a directory above it is a symlink.
fn is_real(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|real| real == path)
}

/// An edit that does not suit the tree does nothing.
fn edit(root: &Path, path: &Path, edit: &Edit) -> std::io::Result<()> {
    let path = root.join(path);
    let parent = path.parent().unwrap();
    if !parent.ancestors().any(Path::is_symlink) {
        fs::create_dir_all(parent)?;
    }
    let clear = || {
        fs::remove_file(&path)
            .or_else(|_| fs::remove_dir_all(&path))
            .or(Ok::<_, std::io::Error>(()))
    };
    match edit {
        _ if !is_real(parent) => Ok(()),
        &Edit::Write(length, seed) => {
            let kinds = [text(length, seed), noise(length, seed), x86_code(length)];
            clear().and_then(|()| fs::write(&path, &kinds[seed as usize % 3]))
        }
        &Edit::Splice(place, dropped, seed) if is_real(&path) => {
            let mut bytes = fs::read(&path)?;
            let start = place % (bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + dropped), noise(seed as usize % 99, seed));
            fs::write(&path, bytes)
        }
        Edit::Append(other) if !path.is_symlink() => fs::write(
            &path,
            [fs::read(&path).unwrap_or_default(), fs::read(root.join(other))?].concat(),
        ),
        Edit::Move(other) => fs::rename(root.join(other), &path),
        Edit::HardLink(other) if is_real(&root.join(other)) => {
            clear().and_then(|()| fs::hard_link(root.join(other), &path))
        }
        Edit::Symlink(target) => clear().and_then(|()| symlink(target, &path)),
        Edit::Directory => clear().and_then(|()| fs::create_dir(&path)),
        &Edit::Mode(mode) if is_real(&path) => {
            fs::set_permissions(&path, fs::Permissions::from_mode(mode))
        }
        Edit::Remove => clear(),
        _ => Ok(()),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_tree_becomes_any_edit_of_it(first in edits(), second in edits(), is_archive: bool) {
        let sandbox = Sandbox::new();
        let root = sandbox.path("").canonicalize().unwrap();
        let [old, new, archive, update] = ["old", "new", "old.run", "x.run"].map(|it| root.join(it));
        fs::create_dir(&old).unwrap();
        first.iter().for_each(|(path, what)| drop(edit(&old, path, what)));
        sandbox.ok("cp -a old new");
        second.iter().for_each(|(path, what)| drop(edit(&new, path, what)));
        Builder::new(&old).preset(pack::Preset::Fast).write(&archive).unwrap();

        Builder::new(&new).update_from(if is_archive { &archive } else { &old }).write(&update).unwrap();
        pack::extract(&update, &old).unwrap();

        sandbox.ok("same_contents new old; pack extract x.run --target old 2>&1 | grep 'up to date'");
    }
}

/// The payload of `x.run` with its index changed by `damage`, and with right checksums.
fn with_index(sandbox: &Sandbox, damage: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let file = fs::File::open(sandbox.path("x.run")).unwrap();
    let opened = Opened::new(file.into(), b"x.run", Features::ALL).unwrap();
    let (archive, mut index) = (opened.archive().unwrap(), opened.index_bytes().to_vec());
    damage(&mut index);
    let last = archive.index.blocks.last().unwrap();
    let end = last.position as usize + 1 + last.header.coded_length as usize;
    let blocks = &sandbox.read("x.run")[archive.index.blocks[0].position as usize..end];
    let trailer = [&block_header(CAT, index.len() as u32, &index)[..], b"\x89kcap\n"].concat();
    let body = [blocks, &[CAT], &index, &trailer].concat();
    let header =
        [&b"\x89pack\r\n\x01"[..], &(32 + body.len() as u64).to_le_bytes(), &[0; 8]].concat();
    [&header[..], &xxh64(&header, 0).to_le_bytes(), &body].concat()
}

#[test]
fn a_forged_index_is_refused_or_keeps_within_the_target() {
    let (sandbox, mut random) = (releases(), Random(1));
    sandbox.write("forged/intact", with_index(&sandbox, |_| {}));
    for number in 0..150 {
        let damage = |index: &mut [u8]| index[random.below(index.len())] ^= 1 << random.below(8);
        sandbox.write(&format!("forged/{number}"), with_index(&sandbox, damage));
    }

    let applied = sandbox.ok(&format!(
        r"touch before; describe old >before; ls >>before
        for update in forged/*; do
            status=$(code pack extract -q $update --target out)
            if [ $status = 0 ]; then echo $update; {AFRESH}; else [ $status = 1 ]; {IS_OLD}; fi
        done
        {{ describe old; ls; }} | diff before -"
    ));

    assert!(applied.contains("intact") && applied.lines().count() < 100, "{applied}");
}
