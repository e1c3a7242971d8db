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
# shown when it ends.  A program that passes by leaving its work undone says why in a line that
# begins with "NOT RUN: ", which the closing table repeats.
run_in_lanes() {
	local lanes=$1 folder=$2 program=$3 name outcome failed=() started=$SECONDS
	shift 3
	rm -rf "$folder"
	mkdir -p "$folder"
	# Unlike "&", xargs leaves Ctrl-C to the programs.
	printf '%s\0' "$@" | xargs -0 -n 1 -P "$lanes" \
		bash -c "$(declare -f run_logged)"'; run_logged "$@"' lane "$folder" "$program" |
		add_progress "$folder" "$@"
	echo "== all took $((SECONDS - started)) s"
	for name in "$@"; do
		outcome=$(cat "$folder/$name.outcome" 2>/dev/null) || outcome="did not end"
		if [[ $outcome == passed* ]]; then
			outcome=$(grep -m 1 '^NOT RUN: ' "$folder/$name.log" || echo "$outcome")
		else
			failed+=("$name")
		fi
		printf '%-18s %s\n' "$name" "$outcome"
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

# add_progress FOLDER NAME...
# Passes its input on, and while none comes says how far the lanes are.  On a terminal that is one
# line, which is rewritten.
add_progress() {
	local line started=$SECONDS status=0 pause=${PROGRESS_SECONDS:-30} erase='' end=$'\n' begun=''
	local width=200
	if [ -t 1 ]; then
		pause=1 erase=$'\r\e[K' end='' width=$(($(tput cols 2>/dev/tty || echo 80) - 1))
	fi
	# A status above 128 means that the pause ran out, perhaps in the middle of a line.
	while ((status == 0 || status > 128)); do
		status=0
		IFS= read -r -t "$pause" line || status=$?
		begun+=$line
		if ((status > 128)); then
			printf "%s%.${width}s%s" "$erase" "$((SECONDS - started)) s, $(progress_of "$@")" "$end"
		elif [[ $status -eq 0 || -n $begun ]]; then
			printf '%s%s\n' "$erase" "$begun"
			begun=''
		fi
	done
	printf %s "$erase"
}

progress_of() {
	local folder=$1 name ended=0 running=''
	shift
	for name in "$@"; do
		if [ -e "$folder/$name.outcome" ]; then
			ended=$((ended + 1))
		elif [ -e "$folder/$name.log" ]; then
			running+="; $name: $(grep -a . "$folder/$name.log" | tail -n 1 |
				sed -E 's,^(== |test/[a-z]+/),,; s/ \.+.*//' | tr -cd '[:print:]' | cut -c 1-30)"
		fi
	done
	echo "$ended of $# done$running"
}

fail_if_any() {
	[ $# -eq 0 ] && return
	echo "FAILED: $*" >&2
	return 1
}
