"""Prints an output topic, from its start to its current end, as JSON lines.

python consume.py localhost:9092 edgewalk.ranks rank
"""

import json
import sys

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, TopicPartition
from single_object import Codec


def values(brokers, topic):
    """The committed records of a topic, less tombstones."""
    settings = {"isolation.level": "read_committed", "enable.partition.eof": True, "enable.auto.commit": False}
    consumer = Consumer({"bootstrap.servers": brokers, "group.id": "edgewalk-example"} | settings)
    metadata = consumer.list_topics(topic, timeout=30).topics[topic]
    if metadata.error:
        raise KafkaException(metadata.error)
    unfinished = set(metadata.partitions)
    consumer.assign([TopicPartition(topic, partition, OFFSET_BEGINNING) for partition in unfinished])
    while unfinished:
        message = consumer.poll()
        if not message.error():
            if message.value() is not None:
                yield message.value()
        elif message.error().code() == KafkaError._PARTITION_EOF:
            unfinished.discard(message.partition())
        else:
            raise KafkaException(message.error())
    consumer.close()


if __name__ == "__main__":
    brokers, topic, record_type = sys.argv[1:]
    codec = Codec(record_type)
    for value in values(brokers, topic):
        print(json.dumps(codec.decode(value), default=lambda original: original.decode("latin-1")))
