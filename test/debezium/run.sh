#!/usr/bin/env bash
# PostgreSQL feeds Kafka through the real Debezium connector, in three shapes at once. After a snapshot,
# changes, a killed connector and a truncate, the ranks must equal those of the table. Needs Go, Python 3,
# PostgreSQL's server, Java 17 and Maven. It uses the Kafka in EDGEWALK_TEST_BROKERS, or starts one.
# shellcheck source=test/interop/common.sh
source "$(dirname "$0")/../interop/common.sh"

shapes=(wrapped plain flattened)
libs=$(jars org.apache.kafka:connect-runtime:4.3.2 org.apache.kafka:connect-json:4.3.2 \
	io.debezium:debezium-connector-postgres:3.7.1.Final org.slf4j:slf4j-simple:1.7.36)
postgres=$(pg_config --bindir)
port=$(free_port)

# PostgreSQL refuses to run as root.
server() {
	if ((EUID == 0)); then (cd / && runuser -u postgres -- "$postgres/$1" "${@:2}"); else "$postgres/$1" "${@:2}"; fi
}
stop_servers() { server pg_ctl stop --pgdata "$work/postgres/data" --mode immediate >/dev/null; }
sql() { "$postgres/psql" --no-psqlrc -qAt -v ON_ERROR_STOP=1 -h 127.0.0.1 -p "$port" -U postgres -c "$1"; }

start_postgres() {
	mkdir "$work/postgres"
	if ((EUID == 0)); then chmod a+x "$work" && chown postgres "$work/postgres"; fi
	server initdb --pgdata "$work/postgres/data" --username postgres --auth trust --encoding UTF8 --no-locale --no-sync >/dev/null
	server pg_ctl start --wait --pgdata "$work/postgres/data" --log "$work/postgres/log" --options \
		"-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c wal_level=logical -c fsync=off" >/dev/null
}

configure_connect() {
	cat >"$work/worker.properties" <<-PROPERTIES
		bootstrap.servers=$brokers
		listeners=http://127.0.0.1:$(free_port)
		plugin.discovery=service_load
		key.converter=org.apache.kafka.connect.json.JsonConverter
		value.converter=org.apache.kafka.connect.json.JsonConverter
		offset.storage.file.filename=$work/offsets
		offset.flush.interval.ms=1000
	PROPERTIES
	local shape
	for shape in "${shapes[@]}"; do
		cat >"$work/$shape.properties" <<-PROPERTIES
			name=$shape
			connector.class=io.debezium.connector.postgresql.PostgresConnector
			database.hostname=127.0.0.1
			database.port=$port
			database.user=postgres
			database.dbname=postgres
			plugin.name=pgoutput
			slot.name=$shape
			publication.name=follows
			topic.prefix=$name.$shape
			skipped.operations=none
		PROPERTIES
	done
	cat >>"$work/plain.properties" <<-PROPERTIES
		key.converter=org.apache.kafka.connect.json.JsonConverter
		key.converter.schemas.enable=false
		value.converter=org.apache.kafka.connect.json.JsonConverter
		value.converter.schemas.enable=false
		decimal.handling.mode=string
	PROPERTIES
	cat >>"$work/flattened.properties" <<-PROPERTIES
		transforms=flatten
		transforms.flatten.type=io.debezium.transforms.ExtractNewRecordState
		transforms.flatten.delete.tombstone.handling.mode=rewrite
	PROPERTIES
}

start_connect() {
	local files=("${shapes[@]/#/$work/}")
	java -Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$libs/*" org.apache.kafka.connect.cli.ConnectStandalone \
		"$work/worker.properties" "${files[@]/%/.properties}" >>"$work/connect.log" 2>&1 &
	connect=$!
}

# add FIRST LAST inserts rows. Some repeat an edge, and some have no followee or no weight.
add() {
	sql "SELECT setseed(1.0 / $2); INSERT INTO follows
		SELECT i, floor(120 * random() ^ 2), CASE WHEN i % 50 > 0 THEN floor(150 * random()) END,
			CASE WHEN i % 7 > 0 THEN 0.01 + 9 * random() END
		FROM generate_series($1, $2) i" >/dev/null
}

# The row written last may overtake others in another partition, so compare until the ranks agree.
compare() {
	local stage=$1 shape prefix verdict deadline
	sql "SELECT json_build_object('src', follower, 'dst', followee, 'weight', weight) FROM follows WHERE followee IS NOT NULL" >"$work/table"
	for shape in "${shapes[@]}"; do
		prefix=$name.$shape deadline=$((SECONDS + 180))
		until verdict=$(ranks_agree "$prefix" 2>&1); do
			if ((SECONDS > deadline)) || ! kill -0 "$connect"; then
				grep -A 5 ERROR "$work/connect.log" | tail -n 30 >&2 || true
				fail "$stage, $shape: $verdict"
			fi
			sleep 1
		done
		[[ -z $(published "$prefix" rejects) ]] || fail "$stage, $shape: $(published "$prefix" rejects | sed -n 1p)"
		echo "$stage, $shape: $verdict"
	done
}

ranks_agree() {
	epoch "$1" "$1.public.follows" --input.format debezium --input.fields.src follower --input.fields.dst followee
	published "$1" ranks >"$work/ranks" && python3 "$root/test/interop/check.py" ranks "$work/table" "$work/ranks"
}

start_postgres
configure_connect
sql "CREATE TABLE follows (id bigint PRIMARY KEY, follower int NOT NULL, followee int, weight numeric(8, 2));
	CREATE PUBLICATION follows FOR TABLE follows"
add 1 2000
start_connect
compare snapshot

add 2001 3000
sql "UPDATE follows SET followee = followee + 1 WHERE id % 5 = 1;
	UPDATE follows SET weight = weight * 3 WHERE id % 5 = 2;
	UPDATE follows SET followee = NULL WHERE id % 31 = 0;
	UPDATE follows SET id = -id WHERE id % 17 = 0;
	DELETE FROM follows WHERE id % 4 = 3 OR follower = 9"
compare changes

add 3001 3500
kill -KILL "$connect"
wait "$connect" 2>/dev/null || true
sql "DELETE FROM follows WHERE id % 9 = 1; ALTER TABLE follows ADD COLUMN note text DEFAULT 'new';
	UPDATE follows SET follower = follower + 200 WHERE id % 13 = 0"
start_connect
compare restart

# The flattening transform drops truncates.
shapes=(wrapped plain)
add 3501 4000
sql "TRUNCATE follows; INSERT INTO follows SELECT i, i % 40, i % 37, 1 FROM generate_series(1, 300) i"
compare truncate
echo PASS
