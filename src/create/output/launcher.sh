#!/bin/sh
# The sh launcher. `pack` drops comments and indents, and fills in the case for each CPU: where its
# stub starts, and its length. Variables are set only in the subshell, so that the command's
# environment stays as it was. The stub removes itself and its directory.

# A download in text mode makes two bytes of this line end. The closing # hides the line's own.
# shellcheck disable=SC2194 # It is constant only in an intact file.
case "
" in ?) ;; *) echo "pack: this file is damaged by a download in text mode" >&2; exit 1; esac #
# shellcheck disable=SC2015 # Any failure is to end in `e`.
set -- "$(
    e() { echo "pack: $*" >&2; exit 1; }
    [ -f "$0" ] && { read -r d; read -r d s; } <"$0" && [ "$d" = '#pack' ] || e "save the archive to a file first, or pack it with --launcher pipe"
    case $(uname -m) in
    CPU) o=1 n=1 ;;
    *) e "this archive cannot run on $(uname -m)"
    esac
    [ $(($(wc -c <"$0"))) -gt $((o + n)) ] || e "this file is incomplete; download it again"
    umask 77
    for d in "${TMPDIR:-/tmp}" /tmp /var/tmp "$HOME" /dev/shm .; do
        d=$(mktemp -d "$d/pack.XXXXXX") || continue
        s=$d/.pack-stub
        tail -c+$o <"$0" | head -c$n >"$s" && chmod 700 "$s" && "$s" && echo "$s" && exit
        rm -r "$d"
    done 2>/dev/null
    e "cannot start: it needs a whole download, and a TMPDIR where programs may run"
)" "$0" "$@"
[ "$1" ] && exec "$@"
exit 1
