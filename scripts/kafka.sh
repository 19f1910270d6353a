#!/usr/bin/env bash
# Runs real Apache Kafka on loopback, in KRaft mode, for tests. Needs Java 17 and, once, Maven.
set -euo pipefail

usage() {
	cat >&2 <<'TEXT'
usage: scripts/kafka.sh COMMAND

  start [1|3] [PORT]   start one broker or three, from PORT up or on free ports; print the addresses
  addresses            print the addresses again
  kill N               kill broker N (from 1) with SIGKILL
  restart N            start broker N again on its data, and wait until it serves
  stop                 kill all brokers and delete their data
  fetch                only download Kafka

  export EDGEWALK_TEST_BROKERS=$(scripts/kafka.sh start)

KAFKA_DIR names the cluster's folder, so that several can run side by side. KAFKA_VERSION and
KAFKA_HEAP (default 384m) choose the release and each broker's heap. KAFKA_PROPERTIES holds further
lines for server.properties.
TEXT
	exit 2
}

version=${KAFKA_VERSION:-4.3.2}
cache=${XDG_CACHE_HOME:-$HOME/.cache}/edgewalk/kafka-$version
dir=${KAFKA_DIR:-${TMPDIR:-/tmp}/edgewalk-kafka-$(id -u)}
[[ $dir == /* ]] || dir=$PWD/$dir
jvm=(java "-Xmx${KAFKA_HEAP:-384m}" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData
	-Dorg.slf4j.simpleLogger.showDateTime=true -cp "$cache/libs/*")

fail() {
	echo "kafka.sh: $*" >&2
	exit 1
}

fetch() {
	[[ -d $cache/libs ]] && return
	command -v mvn >/dev/null || fail "Maven is needed to download Kafka (Debian: apt-get install maven)"
	echo "kafka.sh: downloading Kafka $version into $cache" >&2
	mkdir -p "$cache"
	local work
	work=$(mktemp -d "$cache/fetch.XXXXXX")
	cat >"$work/pom.xml" <<POM
<project>
  <modelVersion>4.0.0</modelVersion><groupId>local</groupId><artifactId>kafka</artifactId><version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>$version</version></dependency>
    <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
  </dependencies>
</project>
POM
	mvn -q -B -f "$work/pom.xml" dependency:copy-dependencies -DoutputDirectory=libs >&2
	[[ -d $cache/libs ]] || mv "$work/libs" "$cache/libs"
	rm -rf "$work"
}

listening() { (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

# Picks from below the ephemeral range, where no outgoing connection can take a port during a restart.
free_port() {
	local port
	while port=$((20000 + RANDOM % 12000)); [[ " $* " == *" $port "* ]] || listening "$port"; do :; done
	echo "$port"
}

# The pid must still be this broker's, since pids are reused.
running() {
	[[ -f $dir/$1/pid && $(ps -ww -o args= -p "$(<"$dir/$1/pid")" 2>/dev/null) == *"$dir/$1/server.properties"* ]]
}

configure() {
	local node=$1 count=$2 port=$3 controller=$4 voters=$5
	local in_sync=$((count > 1 ? 2 : 1))
	mkdir -p "$dir/$node"
	cat >"$dir/$node/server.properties" <<PROPERTIES
process.roles=broker,controller
node.id=$node
controller.quorum.voters=$voters
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://127.0.0.1:$controller
advertised.listeners=PLAINTEXT://127.0.0.1:$port
log.dirs=$dir/$node/data
num.partitions=4
default.replication.factor=$count
min.insync.replicas=$in_sync
offsets.topic.replication.factor=$count
offsets.topic.num.partitions=3
transaction.state.log.replication.factor=$count
transaction.state.log.min.isr=$in_sync
transaction.state.log.num.partitions=3
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
broker.heartbeat.interval.ms=500
broker.session.timeout.ms=4000
log.initial.task.delay.ms=1000
log.retention.check.interval.ms=1000
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=16777216
log.index.size.max.bytes=1048576
transaction.abort.timed.out.transaction.cleanup.interval.ms=1000
${KAFKA_PROPERTIES:-}
PROPERTIES
}

launch() {
	nohup "${jvm[@]}" kafka.Kafka "$dir/$1/server.properties" </dev/null >"$dir/$1/log" 2>&1 &
	echo $! >"$dir/$1/pid"
}

await() {
	local deadline=$((SECONDS + 180))
	until grep -qs "Kafka Server started" "$dir/$1/log"; do
		if ! kill -0 "$(<"$dir/$1/pid")" 2>/dev/null || ((SECONDS > deadline)); then
			tail -n 20 "$dir/$1/log" >&2
			fail "broker $1 did not start"
		fi
		sleep 0.2
	done
}

halt() {
	if running "$1"; then kill -KILL "$(<"$dir/$1/pid")"; fi
	while running "$1"; do sleep 0.1; done
}

stop() {
	local node
	for node in 1 2 3; do
		halt "$node"
		if [[ -f $dir/$node/server.properties ]]; then rm -rf "${dir:?}/$node"; fi
	done
	rm -f "$dir/addresses"
	rmdir "$dir" 2>/dev/null || true
}

start() {
	local count=${1:-1} first=${2:-} node ports=() controllers=() voters="" addresses="" cluster
	[[ $count == [13] && $first =~ ^[0-9]*$ ]] || usage
	if running 1 || running 2 || running 3; then fail "Kafka already runs in $dir; stop it, or set KAFKA_DIR"; fi
	command -v java >/dev/null || fail "Java 17 or later is needed (Debian: apt-get install default-jre-headless)"
	fetch
	stop
	for ((node = 1; node <= count; node++)); do
		if [[ $first ]]; then ports[node]=$((first + node - 1)); else ports[node]=$(free_port "${ports[*]:-}" "${controllers[*]:-}"); fi
		controllers[node]=$(free_port "${ports[*]}" "${controllers[*]:-}")
		voters+=${voters:+,}$node@127.0.0.1:${controllers[node]}
		addresses+=${addresses:+,}127.0.0.1:${ports[node]}
	done
	trap stop EXIT
	cluster=$(head -c 16 /dev/urandom | base64 | tr -d = | tr +/ AB)
	for ((node = 1; node <= count; node++)); do
		configure "$node" "$count" "${ports[node]}" "${controllers[node]}" "$voters"
		"${jvm[@]}" kafka.tools.StorageTool format -t "$cluster" -c "$dir/$node/server.properties" >"$dir/$node/log" 2>&1 ||
			fail "cannot format broker $node: $(tail -n 20 "$dir/$node/log")"
	done
	for ((node = 1; node <= count; node++)); do launch "$node"; done
	for ((node = 1; node <= count; node++)); do await "$node"; done
	trap - EXIT
	echo "$addresses" | tee "$dir/addresses"
}

case ${1:-} in
start) start "${@:2}" ;;
addresses) cat "$dir/addresses" 2>/dev/null || fail "no Kafka was started in $dir" ;;
kill | restart)
	[[ ${2:-} == [123] && -f $dir/$2/server.properties ]] || fail "no broker '${2:-}' in $dir"
	halt "$2"
	if [[ $1 == restart ]]; then
		: >"$dir/$2/log"
		launch "$2"
		await "$2"
	fi
	;;
stop) stop ;;
fetch) fetch ;;
*) usage ;;
esac
