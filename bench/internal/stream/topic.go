package stream

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/klauspost/compress/s2"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/errgroup"
)

const (
	// Partitions is the size of a topic that Produce has to create.
	Partitions = 4
	batchBytes = 256 << 10
	snappy     = 2
)

// Produce appends events to a topic, one a record, without keys and partitioned by source.
// It builds the Snappy-compressed batches itself, which is several times faster than a producer.
func (e Encoding) Produce(ctx context.Context, brokers []string, topic string, events []Event) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(brokers...))
	if err != nil {
		return err
	}
	defer client.Close()
	detail, err := ensureTopic(ctx, kadm.NewClient(client), topic)
	if err != nil {
		return fmt.Errorf("creating topic %s: %w", topic, err)
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, partition := range detail.Partitions {
		to := &partitionWriter{leader: client.Broker(int(partition.Leader)), topic: detail, partition: partition.Partition}
		group.Go(func() error { return to.write(ctx, e, events) })
	}
	if err := group.Wait(); err != nil {
		return fmt.Errorf("writing to topic %s: %w", topic, err)
	}
	return nil
}

func ensureTopic(ctx context.Context, admin *kadm.Client, topic string) (kadm.TopicDetail, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if _, err := admin.CreateTopic(ctx, Partitions, -1, nil, topic); err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
		return kadm.TopicDetail{}, err
	}
	// Only a leader that is ready tells its offsets.
	for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		if ends, err := admin.ListEndOffsets(ctx, topic); err == nil && ends.Error() == nil && len(ends[topic]) > 0 {
			topics, err := admin.ListTopics(ctx, topic)
			return topics[topic], err
		}
	}
	return kadm.TopicDetail{}, ctx.Err()
}

type partitionWriter struct {
	leader    *kgo.Broker
	topic     kadm.TopicDetail
	partition int32

	records, compressed []byte
	count               int32
}

func (p *partitionWriter) write(ctx context.Context, e Encoding, events []Event) error {
	appendEvent, err := e.appender()
	if err != nil {
		return err
	}
	var value, record []byte
	partitions := uint32(len(p.topic.Partitions))
	for _, event := range events {
		if event.Src%partitions != uint32(p.partition) {
			continue
		}
		value = appendEvent(value[:0], event)
		record = binary.AppendVarint(append(record[:0], 0, 0), int64(p.count)) // attributes, time, offset
		record = binary.AppendVarint(append(record, 1), int64(len(value)))     // a null key
		record = append(append(record, value...), 0)                           // no headers
		p.records = append(binary.AppendVarint(p.records, int64(len(record))), record...)
		if p.count++; len(p.records) >= batchBytes {
			if err := p.flush(ctx); err != nil {
				return err
			}
		}
	}
	return p.flush(ctx)
}

func (p *partitionWriter) flush(ctx context.Context) error {
	if p.count == 0 {
		return nil
	}
	request := kmsg.NewPtrProduceRequest()
	request.Acks, request.TimeoutMillis = -1, 30_000
	request.Topics = []kmsg.ProduceRequestTopic{{
		Topic: p.topic.Topic, TopicID: p.topic.ID,
		Partitions: []kmsg.ProduceRequestTopicPartition{{Partition: p.partition, Records: p.seal()}},
	}}
	response, err := request.RequestWith(ctx, p.leader)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.Topics[0].Partitions[0].ErrorCode)
}

// seal turns the waiting records into a batch.
func (p *partitionWriter) seal() []byte {
	const lengthAt, checksumAt = 8, 17
	p.compressed = s2.EncodeSnappy(p.compressed[:cap(p.compressed)], p.records)
	now := time.Now().UnixMilli()
	batch := (&kmsg.RecordBatch{
		PartitionLeaderEpoch: -1, Magic: 2, Attributes: snappy, LastOffsetDelta: p.count - 1, FirstTimestamp: now, MaxTimestamp: now,
		ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1, NumRecords: p.count, Records: p.compressed,
	}).AppendTo(nil)
	binary.BigEndian.PutUint32(batch[lengthAt:], uint32(len(batch)-lengthAt-4))
	binary.BigEndian.PutUint32(batch[checksumAt:], crc32.Checksum(batch[checksumAt+4:], crc32.MakeTable(crc32.Castagnoli)))
	p.records, p.count = p.records[:0], 0
	return batch
}
