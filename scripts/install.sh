#!/bin/sh
# Installs the release that it is part of.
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
# An installer runs in a temporary directory; a relative path is meant from where the user is.
case $prefix in /*) ;; *) prefix=${USER_PWD:-$PWD}/$prefix ;; esac

cd "$(dirname "$0")"
find bin -type f | while read -r file; do install -D -m 755 "$file" "$prefix/$file"; done
find share -type f | while read -r file; do install -D -m 644 "$file" "$prefix/$file"; done
echo "installed $prefix/bin/pack"
