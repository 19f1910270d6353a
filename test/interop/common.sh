# shellcheck shell=bash
# Shared by the tests that run other people's programs. It leaves the binary at $edgewalk, Kafka at
# $brokers, a fresh topic prefix in $name, and scratch space in $work, and removes them on exit.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/edgewalk
work=$(mktemp -d)
name=test-$(date +%s)-$$
edgewalk=$work/edgewalk
brokers=${EDGEWALK_TEST_BROKERS:-}
export PYTHONDONTWRITEBYTECODE=1
unset "${!EDGEWALK_@}"

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

# Stops the background jobs of this script.
stop_jobs() {
	local job
	for job in $(jobs -pr); do kill "$job" 2>/dev/null || true; done
	wait || true
}

clean_up() {
	stop_jobs
	if declare -F stop_servers >/dev/null; then stop_servers || true; fi
	if [[ -d $work/kafka ]]; then
		KAFKA_DIR=$work/kafka "$root/scripts/kafka.sh" stop
	elif [[ -x $work/helper && $brokers ]]; then
		"$work/helper" delete-topics "$brokers" "$name" || true
	fi
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

# jars GROUP:ARTIFACT:VERSION... prints a folder with these jars and all that they need.
jars() {
	local folder dependencies="" coordinates group artifact version
	folder=$cache/jars-$(cksum <<<"$*" | cut -d' ' -f1)
	if [[ ! -d $folder ]]; then
		for coordinates in "$@"; do
			IFS=: read -r group artifact version <<<"$coordinates"
			dependencies+="<dependency><groupId>$group</groupId><artifactId>$artifact</artifactId><version>$version</version></dependency>"
		done
		echo "<project><modelVersion>4.0.0</modelVersion><groupId>local</groupId><artifactId>jars</artifactId>
			<version>1</version><dependencies>$dependencies</dependencies></project>" >"$work/pom.xml"
		mkdir -p "$cache"
		mvn -q -B -f "$work/pom.xml" dependency:copy-dependencies -DoutputDirectory="$folder.$$" >&2 || fail "cannot download $*"
		mv "$folder.$$" "$folder"
	fi
	echo "$folder"
}

free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }

# epoch PREFIX TOPIC SETTING... publishes one epoch with every rank certified, through small sketches.
epoch() {
	"$edgewalk" run --once --kafka.brokers "$brokers" --output.prefix "$1" --input.topics "$2" --state.dir "$work/$1" \
		--http.listen 127.0.0.1:0 --pagerank.top 0 --pagerank.tolerance 1e-7 --epoch.max-passes 40 \
		--sketch.samples 16 --sketch.exact-degree 16 "${@:3}" >"$work/run.log" 2>&1 || fail "edgewalk run: $(tail "$work/run.log")"
}

# published PREFIX KIND SETTING... prints an output topic.
published() { "$edgewalk" tail "$2" --until-end --kafka.brokers "$brokers" --output.prefix "$1" "${@:3}"; }

(cd "$root" && export CGO_ENABLED=0 && go build -o "$edgewalk" . && go build -o "$work/helper" ./test/interop/helper)
[[ $brokers ]] || brokers=$(KAFKA_DIR=$work/kafka "$root/scripts/kafka.sh" start)
