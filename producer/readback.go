package producer

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/producer/internal/logs"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	receiptHeader  = "edgewalk.receipt"
	receiptVersion = 1
)

// A receipt travels as JSON in a header of the epoch record. It spares the next publisher from
// reading the rankings' whole history.
type receipt struct {
	Version   int    `json:"version"`
	Publisher string `json:"publisher"`
	// Rankings says, by kind, where the epoch's records lie.
	Rankings map[string]placement `json:"rankings"`
}

type placement struct {
	TopicID    string              `json:"topic_id"`
	Partitions map[int32]logs.Span `json:"partitions"`
}

// published is an epoch record with its receipt. Either may be empty.
type published struct {
	epoch *schemas.Epoch
	receipt
}

func topicID(topic logs.Topic) string { return hex.EncodeToString(topic.ID[:]) }

// readLast finds the last committed epoch record below the end given, looking ever further back.
func (p *Publisher) readLast(ctx context.Context, end func(logs.Topic, context.Context) (map[int32]int64, error)) (published, error) {
	topic := p.topics[epochs]
	starts, err := topic.Starts(ctx)
	if err != nil {
		return published{}, err
	}
	ends, err := end(topic, ctx)
	if err != nil {
		return published{}, err
	}
	var last *kgo.Record
	for next, reach := ends[0], int64(8); last == nil && next > starts[0]; next, reach = next-reach, reach*2 {
		err := topic.Read(ctx, 0, logs.Span{First: max(starts[0], next-reach), Next: next}, func(r *kgo.Record) {
			if string(r.Key) == epochKey && len(r.Value) > 0 {
				last = r
			}
		})
		if err != nil {
			return published{}, err
		}
	}
	if last == nil {
		return published{}, nil
	}
	return p.decodeEpoch(ctx, last)
}

func (p *Publisher) decodeEpoch(ctx context.Context, r *kgo.Record) (published, error) {
	record, err := p.options.Decoder.Decode(ctx, r.Value)
	if errors.Is(err, schemas.ErrUnavailable) {
		return published{}, err
	}
	epoch, ok := record.(*schemas.Epoch)
	if err == nil && !ok {
		err = fmt.Errorf("it is a %s", record.Type())
	}
	if err != nil {
		return published{}, refuse("cannot read the last epoch record, at offset %d of topic %s: %w; "+
			"use the registry.url that it was written with, or another output.prefix", r.Offset, r.Topic, err)
	}
	for _, header := range r.Headers {
		var found receipt
		if header.Key == receiptHeader && json.Unmarshal(header.Value, &found) == nil && found.Version == receiptVersion {
			return published{epoch, found}, nil
		}
	}
	return published{epoch: epoch}, nil
}

// readRanked returns the keys that each ranking holds.
func (p *Publisher) readRanked(ctx context.Context, last published) (map[string]*keySet, error) {
	ranked := map[string]*keySet{}
	for _, kind := range rankings {
		topic := p.topics[kind]
		starts, err := topic.Starts(ctx)
		if err != nil {
			return nil, err
		}
		if place, found := last.Rankings[kind]; found && place.TopicID == topicID(topic) {
			ranked[kind], err = readEpochKeys(ctx, topic, starts, place)
		} else {
			ranked[kind], err = readAllKeys(ctx, topic, starts)
		}
		if err != nil {
			return nil, err
		}
	}
	return ranked, nil
}

func readEpochKeys(ctx context.Context, topic logs.Topic, starts map[int32]int64, place placement) (*keySet, error) {
	keys := new(keySet)
	for partition, span := range place.Partitions {
		span.First = max(span.First, starts[partition])
		err := topic.Read(ctx, partition, span, func(r *kgo.Record) {
			if r.Value != nil {
				keys.add(r.Key)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// readAllKeys replays the whole topic, for when no receipt says where to look.
func readAllKeys(ctx context.Context, topic logs.Topic, starts map[int32]int64) (*keySet, error) {
	ends, err := topic.Ends(ctx)
	if err != nil {
		return nil, err
	}
	keys := new(keySet)
	for partition, end := range ends {
		live := map[string]bool{}
		err := topic.Read(ctx, partition, logs.Span{First: starts[partition], Next: end}, func(r *kgo.Record) {
			if r.Value == nil {
				delete(live, string(r.Key))
			} else if len(r.Key) > 0 {
				live[string(r.Key)] = true
			}
		})
		if err != nil {
			return nil, err
		}
		for key := range live {
			keys.add([]byte(key))
		}
	}
	return keys, nil
}
