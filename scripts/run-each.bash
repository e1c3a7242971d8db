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
	if [ ${#failed[@]} -gt 0 ]; then
		echo "FAILED: ${failed[*]}" >&2
		return 1
	fi
}
