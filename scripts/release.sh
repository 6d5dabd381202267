#!/bin/sh
# Builds pack for every platform, fills a directory with its packages, and prints their paths.
# Usage: release.sh [DIR]     DIR defaults to dist. It needs maturin, wheel, cargo-deb and zip.
#
# If PACK names a pack that is already built, the script makes only the tarball and the installer
# for that program.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-dist}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
mkdir "$work/dist" "$work/project"
cp "$root"/LICENSE-* "$work/project"

# Two runs on one commit give the same bytes.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$root" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH LC_ALL=C TZ=UTC

# Gives a tree fixed modes and times, so that they do not depend on the checkout.
normalise() {
    chmod -R u=rwX,go=rX "$1"
    find "$1" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
}

# Usage: save FILE COMMAND...
# Writes the command's output to FILE, and creates the parent directories.
save() {
    mkdir -p "$(dirname "$1")"
    file=$1
    shift
    "$@" >"$file"
}

copy_docs() {
    mkdir -p "$1"
    cp -R "$root/README.md" "$work/project"/LICENSE-* "$root/docs" "$1"
}

# Unlike RUSTFLAGS, CARGO_ENCODED_RUSTFLAGS can hold paths with spaces.
add_rust_flag() {
    export CARGO_ENCODED_RUSTFLAGS="${CARGO_ENCODED_RUSTFLAGS:+$CARGO_ENCODED_RUSTFLAGS$(printf '\037')}$1"
}

# Panic messages name source files. Those names must not reveal the directories of the build
# machine.
hide_paths() {
    unset CARGO_ENCODED_RUSTFLAGS
    add_rust_flag "--remap-path-prefix=$root=pack"
    add_rust_flag "--remap-path-prefix=$CARGO_TARGET_DIR=target"
    for rustc in rustc "${PACK_RUSTC_AARCH64:-rustc}"; do
        add_rust_flag "--remap-path-prefix=$("$rustc" --print sysroot)=rust"
    done
    # On a new machine, the registry's directory does not exist until cargo fetches something.
    (cd "$root" && cargo fetch --quiet --locked)
    for sources in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*; do
        add_rust_flag "--remap-path-prefix=$sources=crates"
    done
}

# Usage: build CARGO TARGET MATURIN_OPTION...
# Writes a wheel into dist, and the statically linked program to the path that `built` prints.
build() (
    cd "$work/project"
    CARGO=$1
    target=$2
    shift 2
    add_rust_flag -Ctarget-feature=+crt-static
    case $target in *windows*) add_rust_flag -Clink-arg=-Wl,--no-insert-timestamp ;; esac
    export CARGO
    maturin build --release --locked --target "$target" --out "$work/dist" "$@" >&2
)

# Usage: build_for_linux CARGO CPU
build_for_linux() {
    build "$1" "$2-unknown-linux-gnu" --auditwheel skip --compatibility manylinux_2_17
    # A static program runs on musl too, which maturin does not take into account.
    wheel tags --remove --platform-tag "+musllinux_1_1_$2" "$work"/dist/*"_$2.whl" >&2
}

built() { echo "$CARGO_TARGET_DIR/$1/release/pack"; }

# Usage: package_for_linux CPU PROGRAM
package_for_linux() {
    name=$release-$1-linux
    tree=$work/$name
    install -D "$2" "$tree/bin/pack"
    install "$root/scripts/huffman-zip" "$root/scripts/huffcompress" "$root/scripts/makeself.sh" "$tree/bin"
    install "$root/scripts/install.sh" "$tree"
    save "$tree/share/man/man1/pack.1" "$PACK" man
    save "$tree/share/bash-completion/completions/pack" "$PACK" completions bash
    save "$tree/share/zsh/site-functions/_pack" "$PACK" completions zsh
    save "$tree/share/fish/vendor_completions.d/pack.fish" "$PACK" completions fish
    copy_docs "$tree/share/doc/pack"
    normalise "$tree"

    tar -C "$work" --owner=0 --group=0 --numeric-owner --sort=name -czf "$work/dist/$name.tar.gz" "$name"
    "$PACK" --quiet --small --launcher pipe --arch "$1" --label "$name" "$tree" \
        -o "$work/dist/$name.run" -- ./install.sh
}

package_for_windows() {
    name=$release-x86_64-windows
    tree=$work/$name
    install -D "$1" "$tree/pack.exe"
    copy_docs "$tree"
    normalise "$tree"
    (cd "$work" && find "$name" | sort | zip -qX9 "dist/$name.zip" -@)

    sed 's/$/\r/' "$root/packaging/install.cmd" >"$tree/install.cmd"
    "$PACK" --quiet --small --os windows --label pack --product-version "${release#pack-}" "$tree" \
        -o "$work/dist/$name-setup.exe" -- install.cmd
}

# Usage: package_for_debian CPU
# Call it after package_for_linux and crates.sh, whose output it uses.
package_for_debian() (
    cd "$work/sources"
    rm -rf tree
    cp -Rp "$work/$release-$1-linux" tree
    gzip -9n tree/share/man/man1/pack.1
    cargo deb --quiet --no-build --no-strip --target "$1-unknown-linux-gnu" --output "$work/dist/" >&2
)

if [ -n "${PACK-}" ]; then
    release=$("$PACK" --version | tr ' ' -)
    package_for_linux "$(uname -m)" "$PACK"
else
    for tool in maturin wheel cargo-deb zip; do
        command -v $tool >/dev/null || { echo "release.sh: $tool is not installed" >&2 && exit 1; }
    done
    eval "$("$root/.ci/toolchains")"
    CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")
    export CARGO_TARGET_DIR
    hide_paths
    PACK_STUBS=$(cd "$root" && PACK_STUBS='' .ci/stubs check --profile quick)
    for platform in x86_64 aarch64 windows; do
        [ -d "$PACK_STUBS/$platform" ] || { echo "release.sh: the $platform stub was not built" >&2 && exit 1; }
    done
    export PACK_STUBS

    "$root/packaging/notices.sh" >"$work/project/LICENSE-THIRD-PARTY"
    { cat "$root/packaging/pyproject.toml" && printf "manifest-path = '%s'\n" "$root/Cargo.toml"; } \
        >"$work/project/pyproject.toml"
    normalise "$work/project"

    build_for_linux cargo x86_64
    build_for_linux "$PACK_CARGO_AARCH64" aarch64
    build "$PACK_CARGO_WINDOWS" x86_64-pc-windows-gnu
    PACK=$(built x86_64-unknown-linux-gnu)
    release=$("$PACK" --version | tr ' ' -)

    "$root/packaging/crates.sh" "$work/sources" "$work/dist"
    cat "$root/packaging/deb.toml" >>"$work/sources/Cargo.toml"
    for cpu in x86_64 aarch64; do
        package_for_linux $cpu "$(built $cpu-unknown-linux-gnu)"
        package_for_debian $cpu
    done
    package_for_windows "$(built x86_64-pc-windows-gnu).exe"
    (cd "$work/dist" && sha256sum -- * >../SHA256SUMS && mv ../SHA256SUMS .)
fi

mkdir -p "$out"
for package in "$work"/dist/*; do
    mv "$package" "$out"
    echo "$out/${package##*/}"
done
