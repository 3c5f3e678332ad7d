# Runs named steps, alone or side by side, and reports on them. .ci/run says which steps there are.

results=$(mktemp -d)
touch "$results/times"
chosen=()

is_chosen() { [ ${#chosen[@]} = 0 ] || [[ " ${chosen[*]} " == *" $1 "* ]]; }

minutes() { printf '%d:%02d' $(($1 / 60)) $(($1 % 60)); }

# Steps that end together take turns to print.
print() { flock "$results/times" cat "$@"; }

# step NAME COMMAND...: runs the command if the step was chosen, and prints its output in one piece when it has ended.
# A failure is noted for the report, and does not stop the steps after it.
step() {
  local name=$1 began=$SECONDS outcome=ok log=$results/$1.log took
  shift
  is_chosen "$name" || return 0
  echo "--- $name began at $(minutes $SECONDS): $*" | print
  "$@" >"$log" 2>&1 </dev/null || outcome=FAILED
  took=$(minutes $((SECONDS - began)))
  { echo "=== $name" && cat "$log" && printf '\n=== %s: %s after %s\n\n' "$name" $outcome "$took"; } | print
  rm "$log"
  printf '%-16s %6s %6s  %s\n' "$name" "$(minutes "$began")" "$took" $outcome >>"$results/times"
}

# together LANE...: runs these functions at the same time, and returns when all have ended.
together() {
  local lane pids=() pid
  # Each lane gets a process group, so that an interruption can end all that it has started.
  set -m
  for lane in "$@"; do
    "$lane" &
    pids+=($!)
  done
  set +m
  for pid in "${pids[@]}"; do wait "$pid"; done
}

none_failed() { ! grep -q 'FAILED$' "$results/times"; }

report() {
  local status=$? pid log
  for pid in $(jobs -p); do kill -- "-$pid" 2>/dev/null || true; done
  for log in "$results"/*.log; do
    [ ! -e "$log" ] || { echo "=== $(basename "$log" .log) had not ended" && cat "$log"; }
  done
  printf '%-16s %6s %6s\n' Step Began Took
  cat "$results/times"
  none_failed || status=1
  rm -r "$results"
  if [ $status = 0 ]; then echo "Passed in $(minutes $SECONDS)."; else echo "FAILED after $(minutes $SECONDS)."; fi
  exit $status
}

trap report EXIT
trap 'exit 130' INT
trap 'exit 143' TERM
