#!/bin/bash
# Runs one Ray node for Orthoshop. The options go to `ray start`.
#
#   ray-node.sh run OPTION...     in the foreground, for systemd and containers
#   ray-node.sh start OPTION...   in the background, in place of the one started before
#   ray-node.sh stop              ends that node by its process id, and no other Ray process
set -euo pipefail

state=${ORTHOSHOP_NODE_FOLDER:-$HOME/.orthoshop-node}
mkdir -p "$state"
chmod 700 "$state"

run() {
    # The lock lasts as long as the node, so an id that is left behind is never mistaken for it.
    exec 9>>"$state/pid"
    flock --wait 2 9 || { echo "A node is already running from $state." >&2; exit 1; }
    echo $$ >"$state/pid"

    export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled://
    export RAY_ENABLE_UV_RUN_RUNTIME_ENV=0
    # Trials of a node that stops are run elsewhere, so there is nothing to wait for.
    export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0
    export ORTHOSHOP_USER_HOME=$HOME
    # Where `pip install --user` put the packages, which Python would look for in the private HOME.
    export PYTHONUSERBASE=${PYTHONUSERBASE:-$(python3 -m site --user-base || true)}
    export ORTHOSHOP_CACHE=${ORTHOSHOP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/orthoshop}

    # Unless its HOME has this file, Ray asks cloud metadata addresses which cloud it is on.
    echo '{}' >"$state/ray_bootstrap_config.yaml"
    # The token, and what the head needs to set workers up.
    for name in .ray ray_bootstrap_key.pem orthoshop; do
        ln -sfn "$HOME/$name" "$state/$name"
    done
    # systemd deletes temporary files that lie unused for days, unless their folder is locked.
    files=${RAY_TMPDIR:-${TMPDIR:-/tmp}}/ray
    mkdir -p "$files"
    exec 8<"$files"
    flock --shared 8
    HOME=$state PYTHONUNBUFFERED=1 exec ray start --block --num-gpus=0 "$@"
}

start() {
    stop
    : >"$state/log"
    setsid bash "$0" run "$@" </dev/null >>"$state/log" 2>&1 &
    until grep -q 'block forever' "$state/log"; do
        kill -0 $! 2>/dev/null || { cat "$state/log" >&2; exit 1; }
        sleep 0.2
    done
    echo "The node is running. Its log is $state/log."
}

stop() {
    flock --nonblock "$state/pid" true && return
    kill "$(<"$state/pid")"
    flock --wait 120 "$state/pid" true
}

case ${1:-} in
    run | start | stop) "$@" ;;
    *) echo "Usage: $0 run|start|stop [OPTION...]" >&2; exit 2 ;;
esac
