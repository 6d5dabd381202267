#!/bin/sh
# Compresses one file, and picks the tool by the file's length: cat under 32 bytes, pack up to
# 1 MiB, and bzip2 for longer files or if pack is not installed. decompress.sh restores the file.
set -eu

fail() {
    printf 'compress.sh: %s\n' "$1" >&2
    exit "${2:-1}"
}

usage='usage: compress.sh INPUT [OUTPUT]
OUTPUT defaults to INPUT.pk, and - is standard input or output.
example: compress.sh notes.txt'
[ "${1-}" != -- ] || shift
if [ "${1-}" = --help ] && [ ! -e ./--help ]; then
    echo "$usage"
    exit
fi
[ $# -eq 1 ] || [ $# -eq 2 ] || fail "$usage" 2
input=$1
if [ "$input" = - ]; then output=${2:--}; else output=${2:-$input.pk}; fi

# The prefix ./ keeps a name from being mistaken for an option.
case $output in - | /*) ;; *) output=./$output ;; esac
if [ "$output" = - ]; then
    work_parent=${TMPDIR:-/tmp}
else
    work_parent=${output%/*}
    if [ -e "$output" ] || [ -L "$output" ]; then fail "cannot write \"$output\": it already exists"; fi
fi
if [ "$input" != - ]; then
    if [ -d "$input" ] || [ ! -r "$input" ]; then fail "cannot read \"$input\": it is not a readable file"; fi
    # A private file's contents stay private.
    # shellcheck disable=SC2012 # Only the mode is read.
    case $(ls -dLl -- "$input" | cut -c8) in r) ;; *) umask 077 ;; esac
    exec <"$input"
fi

work=$(mktemp -d "$work_parent/.compress.XXXXXX") || fail "cannot write \"$output\""
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT PIPE TERM

# A pipe has no length until it has been read.
if [ "$input" = - ] || [ ! -f "$input" ]; then
    cat >"$work/in"
    input=$work/in
fi
length=$(wc -c <"$input")

here=$(dirname -- "$0")
if [ -x "$here/pack" ] && [ -f "$here/pack" ]; then pack=$here/pack; else pack=$(command -v pack || true); fi

if [ "$length" -lt 32 ]; then
    cat
elif [ "$length" -le 1048576 ] && [ -n "$pack" ]; then
    "$pack" compress
else
    bzip2 -9
fi <"$input" >"$work/out" || fail "cannot compress \"$1\""

# Copies the group, owner, mode and time of the file $1 to the output, as far as that is permitted.
copy_metadata() {
    read -r mode _ owner group _ <<END
$(ls -dLln -- "$1")
END
    rights() { echo "$mode" | cut -c"$1" | sed "s/[st]/x/" | tr -cd rwx; }
    for_group=$(rights 5-7) for_others=$(rights 8-10)
    if ! chgrp "$group" "$work/out"; then
        # The output has another group, so keep only the permissions that group and others both had.
        for_group=$(echo "$for_group" | tr -cd "=$for_others") for_others=$for_group
    fi
    failed=0
    chmod "u=$(rights 2-4),g=$for_group,o=$for_others" "$work/out" || failed=1
    touch -r "$1" "$work/out" || failed=1
    chown "$owner" "$work/out" || true
    return $failed
}

if [ "$output" = - ]; then
    cat "$work/out"
    exit
fi
if [ "$input" != "$work/in" ] && ! copy_metadata "$input" 2>/dev/null; then
    printf 'compress.sh: warning: cannot give "%s" the mode and time of its input\n' "$output" >&2
fi
mv "$work/out" "$output"
