#!/bin/sh
# Builds a release tarball, and an installer of pack made by pack, and prints their paths.
# Usage: release.sh [DIR]     DIR defaults to dist. PACK may name a pack that is built already.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-dist}
if [ -z "${PACK-}" ]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    PACK=$root/target/release/pack
fi
name=$("$PACK" --version | tr ' ' -)-$(uname -m)-linux

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/$name
share=$tree/share

# Writes what a command prints to a file, in directories that it makes.
save() {
    mkdir -p "$(dirname "$1")"
    file=$1
    shift
    "$@" >"$file"
}

umask 022
install -D "$PACK" "$tree/bin/pack"
install "$root/scripts/huffman-zip" "$root/scripts/huffcompress" "$root/scripts/makeself.sh" "$tree/bin"
install "$root/scripts/install.sh" "$tree"
save "$share/man/man1/pack.1" "$PACK" man
save "$share/bash-completion/completions/pack" "$PACK" completions bash
save "$share/zsh/site-functions/_pack" "$PACK" completions zsh
save "$share/fish/vendor_completions.d/pack.fish" "$PACK" completions fish
mkdir -p "$share/doc/pack" "$out"
cp -R "$root/README.md" "$root"/LICENSE-* "$root/docs" "$share/doc/pack"

tar -C "$work" --owner=0 --group=0 --sort=name -czf "$work/release.tar.gz" "$name"
"$PACK" --quiet --force --small --launcher sh --label "$name" "$tree" -o "$out/$name.run" -- ./install.sh
mv "$work/release.tar.gz" "$out/$name.tar.gz"
printf '%s\n' "$out/$name.tar.gz" "$out/$name.run"
