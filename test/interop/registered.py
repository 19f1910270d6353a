"""Confluent's own serialisers, with a schema registry.

registered.py produce BROKERS TOPIC URL    send JSON lines in a feed's own schema, in two versions
registered.py consume BROKERS TOPIC URL    print an output topic, knowing no schema beforehand
"""

import json
import sys
from decimal import Decimal

from confluent_kafka import Producer
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from consume import values

FIELDS = [
    {"name": "action", "type": {"type": "enum", "name": "Action", "symbols": ["FOLLOW", "UNFOLLOW"]}},
    {"name": "user", "type": {"type": "record", "name": "User", "fields": [{"name": "id", "type": ["long", "string"]}]}},
    {"name": "target", "type": ["null", "User"]},
    {"name": "amount", "type": ["null", {"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 4}]},
]
TAGS = {"name": "tags", "type": {"type": "array", "items": "string"}, "default": []}

command, brokers, topic, url = sys.argv[1:]
registry = SchemaRegistryClient({"url": url})
context = SerializationContext(topic, MessageField.VALUE)
naming = {"subject.name.strategy.type": "TOPIC"}
if command == "consume":
    deserialise = AvroDeserializer(registry, conf=naming)
    for value in values(brokers, topic):
        print(json.dumps(deserialise(value, context), default=lambda original: original.decode("latin-1")))
else:
    versions = [
        AvroSerializer(registry, json.dumps({"type": "record", "name": "Follow", "fields": fields}), conf=naming)
        for fields in (FIELDS, [TAGS, *FIELDS])
    ]
    producer = Producer({"bootstrap.servers": brokers, "enable.idempotence": True})
    for i, event in enumerate(map(json.loads, sys.stdin)):
        follow = {
            "action": "FOLLOW" if event["op"] == "insert" else "UNFOLLOW",
            "user": {"id": event["src"]},
            "target": {"id": event["dst"]},
            "amount": event["weight"] and Decimal(str(event["weight"])),
            "tags": ["a", "b"],
        }
        producer.produce(topic, versions[i % 2](follow, context))
    producer.flush()
