# shellcheck shell=bash
# run_parts TITLE ALL [NAME...]: calls test_NAME for each NAME, or else for each word of ALL. It goes
# on after one that fails, and its last line gives each result.
run_parts() {
    local title=$1 all=$2 name outcome results='' status=0
    shift 2
    # shellcheck disable=SC2086 # The names are words.
    [ $# -gt 0 ] || set -- $all
    for name; do
        if [[ " $all " != *" $name "* ]]; then
            echo "$title: $name is none of: $all" >&2
            return 2
        fi
    done
    for name; do
        printf '\n== %s (at %d s)\n' "$name" "$SECONDS"
        # Not in a condition, where bash would go on after a failed step.
        set +e
        (
            set -e
            "test_$name"
        )
        outcome=$?
        set -e
        case $outcome/$name in
        0/macos) results+=", $name compiled" ;;
        0/*) results+=", $name passed" ;;
        *) results+=", $name FAILED" status=1 ;;
        esac
    done
    echo "$title: ${results#, }"
    return $status
}
