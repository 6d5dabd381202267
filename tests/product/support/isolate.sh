# shellcheck shell=bash
# Runs in a new mount namespace, and hides every shared place that pack falls back to.
# $1 is the directory of `pack`, and $2 that of the scripts. Either may lie in one of those places,
# as the sandbox does, so all three are opened first and then mounted back.
exec 3<. 4<"$1" 5<"$2"
for place in /tmp /var/tmp /dev/shm; do
    if [ -d $place ]; then mount -t tmpfs none $place; fi
done
mkdir /tmp/sandbox /tmp/bin /tmp/scripts
mount --no-canonicalize --rbind /proc/self/fd/3 /tmp/sandbox
mount --no-canonicalize --rbind /proc/self/fd/4 /tmp/bin
mount --no-canonicalize --rbind /proc/self/fd/5 /tmp/scripts
exec 3<&- 4<&- 5<&-
cd /tmp/sandbox || exit
export TMPDIR=$PWD/tmp HOME=$PWD/home PATH=/tmp/bin:/tmp/scripts:$PATH
