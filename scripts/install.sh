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

cd "$(dirname "$0")"
find bin -type f | while read -r file; do install -D -m 755 "$file" "$prefix/$file"; done
find share -type f | while read -r file; do install -D -m 644 "$file" "$prefix/$file"; done
echo "installed $prefix/bin/pack"
