// Package logs reads back short ranges of the output topics.
package logs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// RequestTimeout bounds any one request, the client's own retries included.
	RequestTimeout = 10 * time.Second

	readCommitted = 1
	fetchBytes    = 4 << 20
)

// Span is the offsets from First up to, but without, Next.
type Span struct {
	First int64 `json:"first"`
	Next  int64 `json:"next"`
}

// Topic is one topic as the cluster last described it.
type Topic struct {
	Name string
	ID   [16]byte
	// Leaders has an entry for each partition.
	Leaders map[int32]int32

	client *kgo.Client
}

// Describe looks the topics up. Those that do not exist are left out.
func Describe(ctx context.Context, client *kgo.Client, names ...string) (map[string]Topic, error) {
	ctx, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	request := kmsg.NewPtrMetadataRequest()
	for _, name := range names {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &name})
	}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return nil, err
	}
	topics := map[string]Topic{}
	for _, t := range response.Topics {
		if t.Topic == nil || t.ErrorCode == kerr.UnknownTopicOrPartition.Code {
			continue
		}
		if err := kerr.ErrorForCode(t.ErrorCode); err != nil {
			return nil, fmt.Errorf("topic %s: %w", *t.Topic, err)
		}
		topic := Topic{*t.Topic, t.TopicID, map[int32]int32{}, client}
		for _, p := range t.Partitions {
			topic.Leaders[p.Partition] = p.Leader
		}
		topics[topic.Name] = topic
	}
	return topics, nil
}

// Starts returns the first offset that each partition holds.
func (t Topic) Starts(ctx context.Context) (map[int32]int64, error) { return t.offsets(ctx, -2, 0) }

// Ends returns the end of each partition, open transactions included.
func (t Topic) Ends(ctx context.Context) (map[int32]int64, error) { return t.offsets(ctx, -1, 0) }

// Readable returns the end of what a read-committed reader sees of each partition.
func (t Topic) Readable(ctx context.Context) (map[int32]int64, error) {
	return t.offsets(ctx, -1, readCommitted)
}

func (t Topic) offsets(ctx context.Context, timestamp int64, isolation int8) (map[int32]int64, error) {
	ctx, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	request := kmsg.NewPtrListOffsetsRequest()
	request.IsolationLevel, request.Topics = isolation, []kmsg.ListOffsetsRequestTopic{{Topic: t.Name}}
	for number := range t.Leaders {
		partition := kmsg.NewListOffsetsRequestTopicPartition()
		partition.Partition, partition.Timestamp = number, timestamp
		request.Topics[0].Partitions = append(request.Topics[0].Partitions, partition)
	}
	response, err := request.RequestWith(ctx, t.client)
	if err != nil {
		return nil, err
	}
	offsets := map[int32]int64{}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if err := kerr.ErrorForCode(partition.ErrorCode); err != nil {
				return nil, fmt.Errorf("topic %s: %w", t.Name, err)
			}
			offsets[partition.Partition] = partition.Offset
		}
	}
	if len(offsets) < len(t.Leaders) {
		return nil, fmt.Errorf("topic %s: offsets came for %d of %d partitions", t.Name, len(offsets), len(t.Leaders))
	}
	return offsets, nil
}

// Read calls each with the committed records of a span. It fetches by hand, because a span may end
// in markers or a gap, where a consumer would wait for ever.
func (t Topic) Read(ctx context.Context, partition int32, span Span, each func(*kgo.Record)) error {
	decompressor := kgo.DefaultDecompressor()
	for offset := span.First; offset < span.Next; {
		answer, err := t.fetch(ctx, partition, offset)
		if err != nil {
			return fmt.Errorf("reading back topic %s: %w", t.Name, err)
		}
		options := kgo.ProcessFetchPartitionOpts{Offset: offset, IsolationLevel: kgo.ReadCommitted(), Topic: t.Name, Partition: partition}
		fetched, next := kgo.ProcessFetchPartition(options, answer, decompressor, nil)
		switch {
		case fetched.Err != nil:
			return fmt.Errorf("reading back topic %s: %w", t.Name, fetched.Err)
		case next == offset && answer.LastStableOffset < span.Next:
			return fmt.Errorf("an open transaction hides the end of topic %s", t.Name)
		case next == offset:
			return nil // compaction left nothing more
		}
		for _, record := range fetched.Records {
			if record.Offset < span.Next {
				each(record)
			}
		}
		offset = next
	}
	return nil
}

func (t Topic) fetch(ctx context.Context, number int32, offset int64) (*kmsg.FetchResponseTopicPartition, error) {
	ctx, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	leader, found := t.Leaders[number]
	if !found || leader < 0 {
		return nil, kerr.LeaderNotAvailable
	}
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition, partition.FetchOffset, partition.PartitionMaxBytes = number, offset, fetchBytes
	request := kmsg.NewPtrFetchRequest()
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = 1000, 1, fetchBytes
	request.IsolationLevel, request.SessionEpoch = readCommitted, -1
	request.Topics = []kmsg.FetchRequestTopic{{Topic: t.Name, TopicID: t.ID, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, t.client.Broker(int(leader)))
	if err != nil {
		return nil, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return nil, errors.Join(errors.New("the broker's answer is empty"), kerr.ErrorForCode(response.ErrorCode))
	}
	return &response.Topics[0].Partitions[0], nil
}
