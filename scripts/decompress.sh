#!/bin/sh
# Restores a file that compress.sh wrote. It uses cat for a file under 32 bytes, bzip2 for a file
# that starts with B, and otherwise the decoder d beside this script. d is unpacked from d.bz2 on
# first use.
set -eu

fail() {
    printf 'decompress.sh: %s\n' "$1" >&2
    exit "${2:-1}"
}

usage='usage: decompress.sh INPUT [OUTPUT]
OUTPUT defaults to INPUT without .pk, and - is standard input or output.
example: decompress.sh notes.txt.pk'
[ "${1-}" != -- ] || shift
if [ "${1-}" = --help ] && [ ! -e ./--help ]; then
    echo "$usage"
    exit
fi
[ $# -eq 1 ] || [ $# -eq 2 ] || fail "$usage" 2
input=$1
case $input in
-) output=${2:--} ;;
*[!/].pk) output=${2:-${input%.pk}} ;;
*) output=${2:-$input.out} ;;
esac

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

work=$(mktemp -d "$work_parent/.decompress.XXXXXX") || fail "cannot write \"$output\""
unpacked=$work
trap 'rm -rf "$work" "$unpacked"' EXIT
trap 'exit 1' HUP INT PIPE TERM

# A pipe has no length until it has been read.
if [ "$input" = - ] || [ ! -f "$input" ]; then
    cat >"$work/in"
    input=$work/in
fi

name=$1
here=$(dirname -- "$0")
case $here in /*) ;; *) here=./$here ;; esac

# The status alone is not enough: the shell runs an empty file as a script that succeeds.
runs() {
    [ -f "$1" ] && help=$("$1" --help 2>/dev/null </dev/null) && [ -n "$help" ]
}

# Sets $d to a decoder that runs, or fails. The decoder is unpacked in a private directory and then
# renamed, so a concurrent run never sees half of it. If this script's directory is read-only or
# noexec, a temporary directory is used.
find_d() {
    d=$here/d
    runs "$d" && return
    [ -f "$here/d.bz2" ] || return 1
    for place in "$here" "$work" "${TMPDIR:-/tmp}" /dev/shm; do
        unpacked=$(mktemp -d "$place/.d.XXXXXX" 2>/dev/null) || continue
        d=$unpacked/d
        if bzip2 -d <"$here/d.bz2" >"$d" && chmod 755 "$d" && runs "$d"; then
            if [ "$place" = "$here" ] && [ ! -e "$here/d" ]; then
                # Later runs trust this file, so a power cut must not leave a part of it.
                sync "$d" 2>/dev/null || true
                if mv -f "$d" "$here/d"; then d=$here/d; fi
            fi
            return 0
        fi
        rm -rf "$unpacked"
    done
    return 1
}

first=$(od -An -N1 -tx1 <"$input" | tr -d ' ')
if [ "$(wc -c <"$input")" -lt 32 ]; then
    set -- cat
elif [ "$first" = 42 ]; then
    set -- bzip2 -d
elif case $first in b[01245678]) find_d ;; *) false ;; esac then
    set -- "$d"
elif command -v pack >/dev/null; then
    set -- pack decompress
else
    fail "cannot decompress \"$name\": it needs pack, or for the files of compress.sh d.bz2 beside this script"
fi
"$@" <"$input" >"$work/out" || fail "cannot decompress \"$name\""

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
    printf 'decompress.sh: warning: cannot give "%s" the mode and time of its input\n' "$output" >&2
fi
mv "$work/out" "$output"
