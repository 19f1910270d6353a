package link

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	readCommitted  = 1
	partitionBytes = 1 << 20
	fetchWait      = 500 * time.Millisecond
	// From this version on, a fetch names topics by id, so that a re-created one is never read by mistake.
	fetchByID = 13
)

// ErrUnanswered is no fault in an answer that is full.
var ErrUnanswered = errors.New("the broker left it out of its answer")

// Ask is one partition of a fetch.
type Ask struct {
	Route
	Offset int64
	// LastEpoch is the leader epoch of the batch before Offset, or -1. By it the broker tells
	// whether the log was cut back and written anew.
	LastEpoch int32
}

// Answer is what a fetch brought for one partition.
type Answer struct {
	kmsg.FetchResponseTopicPartition
	Err error
}

// Fetch reads about limit bytes of committed records from the partitions' common leader, serving
// the first ones first. It returns an answer for each ask, or none if the broker is throttling us.
func (l Link) Fetch(ctx context.Context, asks []Ask, limit int32) []Answer {
	response, err := fetchRequest(asks, limit).RequestWith(ctx, l.Broker(int(asks[0].Leader)))
	if err == nil {
		err = kerr.ErrorForCode(response.ErrorCode)
	}
	if err != nil {
		return slices.Repeat([]Answer{{Err: fmt.Errorf("broker %d: %w", asks[0].Leader, err)}}, len(asks))
	}
	if response.ThrottleMillis > 0 && len(response.Topics) == 0 {
		return nil
	}
	answers := slices.Repeat([]Answer{{Err: ErrUnanswered}}, len(asks))
	names, index := map[[16]byte]string{}, make(map[Place]int, len(asks))
	for i, ask := range asks {
		names[ask.ID], index[ask.Place] = ask.Topic, i
	}
	for _, topic := range response.Topics {
		if response.Version >= fetchByID {
			topic.Topic = names[topic.TopicID]
		}
		for _, partition := range topic.Partitions {
			if i, ok := index[Place{topic.Topic, partition.Partition}]; ok {
				answers[i] = Answer{partition, kerr.ErrorForCode(partition.ErrorCode)}
			}
		}
	}
	return answers
}

func fetchRequest(asks []Ask, limit int32) *kmsg.FetchRequest {
	request := kmsg.NewPtrFetchRequest()
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(fetchWait.Milliseconds()), 1, limit
	request.IsolationLevel, request.SessionEpoch = readCommitted, -1
	for _, ask := range asks {
		if n := len(request.Topics); n == 0 || request.Topics[n-1].Topic != ask.Topic {
			request.Topics = append(request.Topics, kmsg.FetchRequestTopic{Topic: ask.Topic, TopicID: ask.ID})
		}
		partition := kmsg.NewFetchRequestTopicPartition()
		partition.Partition, partition.FetchOffset, partition.PartitionMaxBytes = ask.Partition, ask.Offset, partitionBytes
		partition.CurrentLeaderEpoch, partition.LastFetchedEpoch = ask.LeaderEpoch, ask.LastEpoch
		topic := &request.Topics[len(request.Topics)-1]
		topic.Partitions = append(topic.Partitions, partition)
	}
	return request
}
