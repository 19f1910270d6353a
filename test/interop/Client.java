import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.apache.kafka.common.serialization.ByteBufferSerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** Usage: Client produce|consume BROKERS TOPIC SCHEMA.avsc, with JSON lines in or out. */
public class Client {
  public static void main(String[] words) throws Exception {
    Schema schema = new Schema.Parser().parse(new File(words[3]));
    if (words[0].equals("produce")) {
      produce(words[1], words[2], schema);
    } else {
      consume(words[1], words[2], schema);
    }
  }

  static void produce(String brokers, String topic, Schema schema) throws Exception {
    var encoder = new BinaryMessageEncoder<GenericRecord>(GenericData.get(), schema);
    var failure = new AtomicReference<Exception>();
    Map<String, Object> settings = Map.of("bootstrap.servers", brokers);
    try (var producer = new KafkaProducer<String, ByteBuffer>(settings, new StringSerializer(), new ByteBufferSerializer())) {
      var lines = new ObjectMapper().readerFor(JsonNode.class).<JsonNode>readValues(System.in);
      while (lines.hasNext()) {
        JsonNode line = lines.next();
        var event = new GenericData.Record(schema);
        event.put("op", new GenericData.EnumSymbol(schema.getField("op").schema(), line.get("op").asText()));
        event.put("src", id(line.get("src")));
        event.put("dst", id(line.get("dst")));
        event.put("weight", line.hasNonNull("weight") ? line.get("weight").asDouble() : null);
        var record = new ProducerRecord<>(topic, line.get("src").asText(), encoder.encode(event));
        producer.send(record, (where, error) -> failure.compareAndSet(null, error));
      }
    }
    if (failure.get() != null) {
      throw failure.get();
    }
  }

  static Object id(JsonNode id) {
    return id.isNumber() ? (Object) id.asLong() : id.asText();
  }

  static void consume(String brokers, String topic, Schema schema) throws Exception {
    var decoder = new BinaryMessageDecoder<GenericRecord>(GenericData.get(), schema);
    Map<String, Object> settings = Map.of("bootstrap.servers", brokers, "isolation.level", "read_committed");
    try (var consumer = new KafkaConsumer<>(settings, new StringDeserializer(), new ByteBufferDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream().map(p -> new TopicPartition(topic, p.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(p -> consumer.position(p) < ends.get(p))) {
        for (var record : consumer.poll(Duration.ofMillis(200))) {
          if (record.value() != null) {
            System.out.write((decoder.decode(record.value()) + "\n").getBytes("UTF-8"));
          }
        }
      }
    }
    System.out.flush();
  }
}
