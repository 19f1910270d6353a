"""Sends the JSON lines on standard input as Avro events.

echo '{"src":"ana","dst":"bo"}' | python produce.py localhost:9092 edges
"""

import json
import sys

from confluent_kafka import KafkaException, Producer
from single_object import Codec


def delivered(error, _message):
    if error:
        raise KafkaException(error)


brokers, topic = sys.argv[1:]
codec = Codec("event")
# Events add up, so a retry must not send one twice.
producer = Producer({"bootstrap.servers": brokers, "enable.idempotence": True})
for line in sys.stdin:
    event = json.loads(line)
    while len(producer) > 50_000:
        producer.poll(0.1)
    producer.produce(topic, codec.encode(event), key=str(event["src"]), on_delivery=delivered)
producer.flush()
