# shellcheck shell=bash

# run_each FUNCTION NAME...
# Calls the function on every name, also after a failure, and fails if any call did.
run_each() {
	local action=$1 name started failed=()
	shift
	for name in "$@"; do
		echo "== $name"
		started=$SECONDS
		"$action" "$name" || failed+=("$name")
		echo "== $name took $((SECONDS - started)) s"
	done
	fail_if_any "${failed[@]}"
}

# run_in_lanes LANES FOLDER PROGRAM NAME...
# The same for a program, so many at a time.  Each one's output goes to FOLDER/NAME.log, and is
# shown when it ends.
run_in_lanes() {
	local lanes=$1 folder=$2 program=$3 name outcome failed=() started=$SECONDS
	shift 3
	rm -rf "$folder"
	mkdir -p "$folder"
	# Unlike "&", xargs leaves Ctrl-C to the programs.
	printf '%s\0' "$@" | xargs -0 -n 1 -P "$lanes" \
		bash -c "$(declare -f run_logged)"'; run_logged "$@"' lane "$folder" "$program"
	echo "== all took $((SECONDS - started)) s"
	for name in "$@"; do
		outcome=$(cat "$folder/$name.outcome" 2>/dev/null) || outcome="did not end"
		printf '%-18s %s\n' "$name" "$outcome"
		[[ $outcome == passed* ]] || failed+=("$name")
	done
	fail_if_any "${failed[@]}"
}

run_logged() {
	local folder=$1 program=$2 name=$3 outcome=passed
	flock "$folder" echo "== $name has begun"
	"$program" "$name" >"$folder/$name.log" 2>&1 || outcome=failed
	echo "$outcome in $SECONDS s" >"$folder/$name.outcome"
	{
		flock 9
		echo "==== $name"
		cat "$folder/$name.log"
		echo "==== $name $outcome in $SECONDS s"
	} 9<"$folder"
}

fail_if_any() {
	[ $# -eq 0 ] && return
	echo "FAILED: $*" >&2
	return 1
}
