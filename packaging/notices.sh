#!/bin/sh
# Prints the licences of the third-party code in the released programs. These licences require that
# their text is shipped with the programs.
set -eu
cd "$(dirname "$0")/.."
export LC_ALL=C

heading() { printf '\n======== %s\n' "$1"; }

# Many crates have the same licence text, so each text is printed only once.
known=''
print_licence() {
    sum=$(cksum <"$1" | tr ' ' -)
    case $known in
        *" $sum "*) printf '\n---- %s: see text %s above\n' "${1##*/}" "$sum" ;;
        *) printf '\n---- %s: text %s\n\n' "${1##*/}" "$sum" && cat "$1" ;;
    esac
    known="$known $sum "
}

# Usage: print_crate NAME VERSION LICENCE
print_crate() {
    heading "$1 $2: $3"
    set -- "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$1-$2"
    cd "$1"
    # Licence files in subdirectories cover bundled C code and data.
    for file in $(find . -maxdepth 3 -type f | grep -iE '/(licen[cs]e|notice|copyright)[^/]*$' | sort); do
        print_licence "$file"
    done
}

crates=$(cargo tree --quiet --locked --workspace --all-features --edges normal,no-proc-macro \
    --target x86_64-unknown-linux-gnu --target aarch64-unknown-linux-gnu --target x86_64-pc-windows-gnu \
    --no-dedupe --prefix none --format '{p} {l}')

echo "pack holds code by others, under these licences."
heading "The Rust standard library: MIT OR Apache-2.0"
heading "The GNU C Library, in the programs for Linux: LGPL-2.1-or-later"
print_licence /usr/share/common-licenses/LGPL-2.1
heading "The mingw-w64 runtime, in the program for Windows"
print_licence /usr/share/doc/mingw-w64-common/copyright

# cargo lists pack's own crates with their directories, which is how grep leaves them out.
printf '%s\n' "$crates" | grep -v -e '^$' -e ' (/' | sort -u | while read -r name version licence; do
    print_crate "$name" "${version#v}" "$licence"
done
