# shellcheck shell=sh
# The guest's first process. It runs the script that its arguments name, and then cuts the power.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin LC_ALL=C HOME=/tmp

mount -t proc proc /proc &&
    mount -t sysfs sysfs /sys &&
    mount -t tmpfs tmpfs /tmp &&
    cd /test/guest &&
    sh -eu "$@" </dev/null &&
    echo finished

# stty waits until the console has sent everything. The reset writes nothing to any disk.
stty -echo
echo b >/proc/sysrq-trigger
