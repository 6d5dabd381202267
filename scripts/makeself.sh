#!/bin/sh
# The command line of makeself, on top of pack: the one beside this script, or else on the PATH.

pack=$(dirname -- "$0")/pack
[ -f "$pack" ] && [ -x "$pack" ] || pack=pack
exec "$pack" makeself "$@"
