#!/bin/sh
# Packages the crates for a registry, together with the stubs in PACK_STUBS.
# Usage: crates.sh SOURCES OUT     Creates SOURCES, and leaves the renamed workspace there.
#
# The name `pack` is taken on crates.io, so the packages are renamed to `sfxpack`. The program and
# the libraries keep their names.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir "$1"
git -C "$root" ls-files -z | tar -C "$root" --null -T - -c | tar -C "$1" -x
cd "$1"
cp -R "${PACK_STUBS:?}" prebuilt
rm -r .gitignore stub/Cargo.toml stub/src stub/link fuzz

for manifest in Cargo.toml core/Cargo.toml core/*/Cargo.toml stub/loader/Cargo.toml; do
    library=$(sed -n '2s/^name = "\(.*\)"$/\1/p' "$manifest" | tr - _)
    grep -q '^\[lib\]$' "$manifest" || printf '\n[lib]\n' >>"$manifest"
    sed -i -e '2s/"pack/"sfxpack/' \
        -e "s/^\\[lib\\]\$/&\\nname = \"$library\"/" \
        -e 's/^\(pack-[a-z]*\) = { path/\1 = { package = "sfx\1", path/' \
        -e 's/^pack-[a-z]*\.opt-level/sfx&/' \
        -e 's/\.package\.pack-/.package.sfxpack-/' \
        -e 's/^\(members = .*\)"stub", /\1/' "$manifest"
    [ "$manifest" = Cargo.toml ] || cp LICENSE-* "$(dirname "$manifest")"
done

cargo package --quiet --workspace --no-verify --registry crates-io --target-dir target
mv target/package/*.crate "$2"
