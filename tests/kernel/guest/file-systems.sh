# shellcheck shell=sh
# Extracts, overwrites, updates and caches on each file system that the arguments name.
# shellcheck source=tests/kernel/guest/checks.sh
. ./checks.sh
# shellcheck source=tests/kernel/guest/interrupt.sh
. ./interrupt.sh
# shellcheck source=tests/kernel/guest/mounts.sh
. ./mounts.sh

product=/test/varied

# Sets what the file system cannot keep, and which archives of /test/names it cannot hold.
describe() {
    case $1 in
    vfat | exfat) lacks='permissions|hard links|symlinks' refuses='readme colon' ;;
    ntfs) lacks=nothing refuses=colon ;;
    smb) lacks='permissions|symlinks' refuses=readme ;;
    *) lacks=nothing refuses= ;;
    esac
}

extraction() {
    succeeds $product/new.run --target "$target"
    tree_is $product/new.list "$target"
    case $lacks in
    *symlinks*) output_has 'cannot keep symlinks' ;;
    esac
    case $lacks in
    *'hard links'*) output_has 'cannot keep hard links' ;;
    *) [ "$(stat -c %i "$target/changed")" = "$(stat -c %i "$target/hard-link")" ] || fail "the hard link is a copy" ;;
    esac
    case $lacks in
    *permissions*) ;;
    *) [ "$(stat -c %a "$target/private")" = 600 ] || fail "a mode is lost" ;;
    esac
}

overwrite() {
    # On overlayfs, the lower layer has the old release already.
    [ -d "$target" ] || install_old varied "$target"
    succeeds $product/new.run --overwrite --target "$target"
    tree_is $product/overwrite.list "$target"
}

update() {
    [ -d "$target" ] || install_old varied "$target"
    succeeds $product/update.run --target "$target"
    output_has '^updated'
    tree_is $product/new.list "$target"
    succeeds $product/update.run --target "$target"
    output_has 'is up to date'
    tree_is $product/new.list "$target"
}

command_has_run() {
    runs=$(wc -l </tmp/command.log)
    [ "$runs" = "$1" ] || fail "the command has run $runs times and not $1"
}

failed_command() {
    install_old varied "$target"
    exits_with 7 env COMMAND_STATUS=7 $product/command.run --target "$target"
    command_has_run 1
    succeeds $product/command.run --target "$target"
    command_has_run 2
    tree_is $product/new.list "$target"
    succeeds $product/command.run --target "$target"
    output_has 'is up to date'
    command_has_run 2
}

# The next two checks take their point from this one's trace.
successful_command() {
    install_old varied "$target"
    record "$trace" $product/command.run --target "$target"
    succeeds $product/command.run --target "$target"
    output_has 'is up to date'
    command_has_run 1
    tree_is $product/new.list "$target"
}

killed_update() {
    install_old varied "$target"
    kill_at "$trace" renaming $product/command.run --target "$target"
    command_has_run 0
    succeeds $product/command.run --target "$target"
    command_has_run 1
    tree_is $product/new.list "$target"
}

# Usage: start_contender NAME COMMAND...
start_contender() {
    contender=/tmp/$1
    shift
    rm -f "$contender.status"
    {
        status=0
        "$@" --target "$target" >"$contender.output" 2>&1 || status=$?
        echo $status >"$contender.status"
    } &
}

contenders_have_ended() { [ -s /tmp/same.status ] && [ -s /tmp/other.status ]; }

# One update is stopped between its renames. The same update and another archive must wait or be refused.
two_runs() {
    install_old varied "$target"
    : >/tmp/signalled.trace
    signal_at STOP "$trace" renaming $product/command.run --target "$target" >/tmp/first.output 2>&1 &
    first=$!
    wait_until 6000 grep -q 'stopped by SIGSTOP' /tmp/signalled.trace || fail "the first run has not stopped"
    list_tree "$target" >/tmp/stopped.list
    start_contender same $product/command.run
    start_contender other $product/new.run --overwrite
    # A run that waits for the lock does not end yet, so it is no failure if this time runs out.
    wait_until 20 contenders_have_ended || true
    list_tree "$target" >/tmp/later.list
    read -r stopped _ </tmp/signalled.trace
    kill -CONT "$stopped"
    first_status=0
    wait $first || first_status=$?
    wait

    diff /tmp/stopped.list /tmp/later.list >/tmp/differences ||
        fail "a second run has changed the tree during the first: $(cat /tmp/differences)"
    [ $first_status = 0 ] || fail "the first run has failed: $(cat /tmp/first.output)"
    for contender in same other; do
        read -r status </tmp/$contender.status
        cp /tmp/$contender.output /tmp/output
        [ "$status" = 0 ] || output_has 'another run'
    done
    cat /tmp/first.output /tmp/same.output /tmp/other.output | sed '/waiting for another run/d' |
        has_no_unexpected_warning -
    command_has_run 1
    tree_is $product/new.list "$target"
}

app_cache() {
    export PACK_CACHE_DIR="$target"
    succeeds $product/app.run
    cached=$(grep "^$target/" /tmp/output) || fail "the app ran elsewhere: $(cat /tmp/output)"
    tree_is $product/new.list "$cached"

    # An app that has symlinks extracts at every start if the file system has none.
    case $lacks in *symlinks*) ;; *)
        record /tmp/app.trace $product/app.run
        ! grep rename /tmp/app.trace || fail "the second start has extracted again"
        ;;
    esac
    rm "$cached/lib/changed"
    succeeds $product/app.run
    tree_is $product/new.list "$cached"
    [ -z "$(find "$target" -name '.pack-*')" ] || fail "the cache has leftovers: $(ls -A "$target")"
    succeeds $product/app.run --pack-clean
    [ ! -e "$cached" ] || fail "--pack-clean has left $cached"
}

# Usage: odd_names ARCHIVE CAUSE [--overwrite]
# With --overwrite, the target has a README already. CAUSE is a pattern for the words of the error.
odd_names() {
    archive=$1 cause=$2
    shift 2
    mkdir "$target"
    [ $# = 0 ] || echo mine >"$target/README"
    case $refuses in
    *$archive*)
        list_tree "$target" >/tmp/before.list
        exits_with 1 "/test/names/$archive.run" --target "$target" "$@"
        output_lacks 'pass --overwrite|system error'
        output_has "$cause"
        tree_is /tmp/before.list "$target"
        ;;
    *)
        succeeds "/test/names/$archive.run" --target "$target" "$@"
        tree_is "/test/names/$archive.list" "$target"
        ;;
    esac
}

readme_beside_readme() { odd_names readme '\<case\>'; }
readme_over_readme() { odd_names readme '\<case\>' --overwrite; }
colon() { odd_names colon '(file system|disk).*\<name|\<name.*(file system|disk)'; }

for kind; do
    lacks=nothing
    attempt "$kind: mount" mount_file_system "$kind" "/mnt/$kind"
    [ "$outcome" = 0 ] || continue
    describe "$kind"
    trace=/tmp/$kind.trace
    for name in extraction overwrite update failed_command successful_command killed_update two_runs app_cache \
        readme_beside_readme readme_over_readme colon; do
        target=/mnt/$kind/$name
        : >/tmp/command.log
        check "$kind: $name" $name
    done
done
