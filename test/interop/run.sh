#!/usr/bin/env bash
# Python's confluent-kafka with fastavro, and Java's kafka-clients with Apache Avro, each produce events
# that edgewalk reads, and read the records that it publishes. Needs Go, Python 3 with venv, a JDK and
# Maven. It uses the Kafka in EDGEWALK_TEST_BROKERS, or starts one.
# shellcheck source=test/interop/common.sh
source "$(dirname "$0")/common.sh"

here=$root/test/interop
example=$root/examples/python
venv=$cache/venv-$(cksum <"$example/requirements.txt" | cut -d' ' -f1)
if [[ ! -f $venv/ready ]]; then
	python3 -m venv "$venv"
	"$venv/bin/pip" install --quiet --requirement "$example/requirements.txt" 'confluent-kafka[avro,schemaregistry]'
	touch "$venv/ready"
fi
classes=$work:$(jars org.apache.kafka:kafka-clients:4.3.2 org.apache.avro:avro:1.12.2 org.slf4j:slf4j-nop:1.7.36)/*
javac -cp "$classes" -d "$work" "$here/Client.java"
"$work/helper" registry >"$work/registry" &
until [[ -s $work/registry ]]; do sleep 0.1; done
registry=$(<"$work/registry")

python() { PYTHONPATH=$example "$venv/bin/python" "$@"; }
client() { java -XX:TieredStopAtLevel=1 -cp "$classes" Client "$@"; }

# A client is two functions: CLIENT_produce TOPIC and CLIENT_consume TOPIC TYPE.
python_produce() { python "$example/produce.py" "$brokers" "$1"; }
python_consume() { python "$example/consume.py" "$brokers" "$1" "$2"; }
java_produce() { client produce "$brokers" "$1" "$root/schemas/event.avsc"; }
java_consume() { client consume "$brokers" "$1" "$root/schemas/$2.avsc"; }
registered_produce() { python "$here/registered.py" produce "$brokers" "$1" "$registry"; }
registered_consume() { python "$here/registered.py" consume "$brokers" "$1" "$registry"; }

# exchange CLIENT SETTING...
exchange() {
	local client=$1 prefix=$name.$1 reading=() type
	[[ $client != registered ]] || reading=(--registry.url "$registry")
	python3 "$here/check.py" events "$client" >"$work/events"
	echo '{"op":"insert","src":"bad","dst":"weight","weight":-1.5}' | cat "$work/events" - | "${client}_produce" "$prefix.edges"
	epoch "$prefix" "$prefix.edges" --walks.count 20 --hitters.top 5 --estimates.return-steps 2 "${reading[@]}" "${@:2}"
	for type in walk hitter estimate reject epoch rank; do
		published "$prefix" "${type}s" "${reading[@]}" >"$work/ours"
		"${client}_consume" "$prefix.${type}s" "$type" >"$work/theirs"
		python3 "$here/check.py" same "$work/ours" "$work/theirs" || fail "$client reads other ${type}s than tail does"
	done
	echo -n "$client: "
	python3 "$here/check.py" ranks "$work/events" "$work/theirs" || fail "$client: wrong ranks"
}

exchange python
exchange java
exchange registered --input.fields.src user.id --input.fields.dst target.id --input.fields.weight amount \
	--input.fields.op action --input.insert-words follow --input.delete-words unfollow
echo PASS
