#!/bin/sh
# Installs the release of pack that contains this script.
# Usage: install.sh [--prefix DIR]     DIR defaults to /usr/local for root, else to ~/.local.
set -eu

case $#:${1-} in
0:) if [ "$(id -u)" = 0 ]; then prefix=/usr/local; else prefix=$HOME/.local; fi ;;
1:--prefix=?*) prefix=${1#*=} ;;
2:--prefix) prefix=$2 ;;
*)
    echo 'usage: install.sh [--prefix DIR]' >&2
    exit 2
    ;;
esac
# An installer runs in a temporary directory, but a relative path starts from the user's directory.
case $prefix in /*) ;; *) prefix=${USER_PWD:-$PWD}/$prefix ;; esac

# put DIRECTORY MODE: installs the files of a directory. Each is synced and then renamed, so a power
# cut leaves the old file or the new one.
put() {
    find "$1" -type f | while read -r file; do
        install -D -m "$2" "$file" "$prefix/$file.new"
        sync "$prefix/$file.new" 2>/dev/null || true
        mv -f "$prefix/$file.new" "$prefix/$file"
        sync "$prefix/${file%/*}" 2>/dev/null || true
    done
}

cd "$(dirname "$0")"
put bin 755
put share 644
echo "installed $prefix/bin/pack"
