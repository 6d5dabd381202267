# shellcheck shell=bash
# Runs in a new mount namespace, and hides every shared directory that pack falls back to. $1 is the
# directory of `pack`, and $2 is the directory of the scripts. These two and the sandbox may be
# inside a hidden directory, so this script opens all three first and mounts them again afterwards.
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
