#!/bin/sh
# The pipe launcher. `pack` drops comments and indents, and fills in LENGTH, the launcher's own, and
# the case for each CPU: the bytes of stubs before its own, its length, and the bytes after it.
#
# A shell reads ahead of the command that it runs, so `pack` puts more empty lines behind this script
# than any shell reads at once, and then a line with a #. The stubs follow that.
#
# A shell runs nothing of a { group } until it has read the end, so no cut leaves half a command.
# Variables are set only in the subshell, so that the command's environment stays as it was.

# A download in text mode makes two bytes of this line end. The closing # hides the line's own.
# shellcheck disable=SC2194 # It is constant only in an intact file.
{ case "
" in ?) trap 'echo "pack: this file is incomplete; download it again" >&2; exit 1' 0 ;; *) echo "pack: this file is damaged by a download in text mode" >&2; exit 1; esac; } #
{
    trap - 0
    # With the flag s the script comes from standard input, whatever file is named like the shell.
    if [ "${-#*s}" = "$-" ] && [ -f "$0" ] && head -n2 <"$0" | grep -q '^#pack '; then
        set -- "$0" "$@"
    else
        [ -p "$0" ] && exec <"$0"
        set -- "" LENGTH "$@"
    fi
    set -- "$(
        t='' p=
        e() { [ -z "$p" ] || kill "$p" 2>&-; [ -z "$t" ] || rm -rf "$t"; echo "pack: $*" >&2; exit 1; }
        trap 'e interrupted' HUP INT PIPE QUIT TERM
        case $(uname -m) in
        CPU) b=0 n=1 a=0 ;;
        *) e "this archive cannot run on $(uname -m)"
        esac
        [ "$1" ] || [ ! -t 0 ] || e "pipe the archive to sh, or run it by its path"
        umask 77
        # A pipe is read once, so a place must prove first that it runs programs and has room.
        for d in "${TMPDIR:-/tmp}" /tmp /var/tmp "${HOME-}" /dev/shm .; do
            t=$(mktemp -d "$d/pack.XXXXXX") || continue
            s=$t/.pack-stub
            echo '#!/bin/sh' >"$s" && chmod 700 "$s" && "$s" && head -c$n /dev/zero >"$s" && break
            rm -r "$t"
            t=
        done 2>/dev/null
        [ "$t" ] || e "cannot start: it needs a TMPDIR with room, where programs may run"
        if [ "$1" ]; then
            tail -c+$((LENGTH - a - n + 1)) <"$1" | head -c$n
        else
            # Only byte by byte does every dd leave the rest of a pipe alone.
            c() { [ "$1" = 0 ] || dd bs=1 count="$1"; }
            # A trap waits for the command that is running, and one that was just starting has
            # missed the signal. Only `wait` gives way at once, however long the download stalls.
            # Its job gets the input as 3, by `3>&0` since bash crashes at `3<&0`.
            {
                while read -r l && [ -z "$l" ]; do :; done
                c $b >/dev/null
                c $n
                c $a >/dev/null
            } <&3 &
            p=$!
            wait $p
            p=
        fi 3>&0 >"$s" 2>/dev/null
        [ $(($(wc -c <"$s"))) = $n ] || e "this file is incomplete; download it again"
        "$s" 2>/dev/null || e "this file is damaged; get a fresh copy"
        echo "$s"
    )" "$@"
    [ "$1" ] && exec "$@"
    exit 1
}
