#!/bin/sh
# Accepts the command line of makeself, and runs pack to do the work. It prefers a pack beside this
# script to the pack on the PATH.

pack=$(dirname -- "$0")/pack
[ -f "$pack" ] && [ -x "$pack" ] || pack=pack
exec "$pack" makeself "$@"
