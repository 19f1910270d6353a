package load

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
)

const (
	ledgerSuffix  = ".loads"
	ledgerVersion = 1
)

// An entry says how far a load has come. The ledger, a compacted topic, holds each as JSON.
type entry struct {
	Version int `json:"version"`
	// TopicID makes a re-created topic start afresh. Load is the hash of the events.
	TopicID string `json:"topic_id"`
	Load    string `json:"load"`
	// File is the first file's name, for people.
	File   string `json:"file"`
	Events int64  `json:"events"`
	Sent   int64  `json:"sent"`
}

func (e entry) finished() bool { return e.Sent >= e.Events }

func (e entry) record(ledger string) (*kgo.Record, error) {
	value, err := json.Marshal(e)
	return &kgo.Record{Topic: ledger, Key: []byte(e.TopicID + "/" + e.Load), Value: value}, err
}

// readLedger returns the last entry of each load into the topic with this id.
func readLedger(ctx context.Context, client []kgo.Opt, ledger, topicID string) (map[string]entry, error) {
	entries := map[string]entry{}
	options := consumer.Options{Client: client, Topics: []string{ledger}, StopAtEnd: true, Patience: requestTimeout}
	err := kafkaclient.ReadValues(ctx, options, func(values []kafkaclient.Value) error {
		for _, value := range values {
			var e entry
			if json.Unmarshal(value.Bytes, &e) != nil || e.Version != ledgerVersion || e.Sent < 0 {
				return fmt.Errorf("offset %d of topic %s is no entry that this release of load wrote", value.Offset, ledger)
			}
			if e.TopicID == topicID {
				entries[e.Load] = e
			}
		}
		return nil
	})
	return entries, err
}
