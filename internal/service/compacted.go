package service

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/schemas"
)

// Compaction takes records and leaves the log's start where it was, so offsets do not show the loss.
// Upserts do not mind, since each row's last record stays. Events that add up do.

// A recount checks, on the way back to the last epoch's cut, that all its records are still there.
// It is saved with a checkpoint made on that way. The zero recount checks nothing.
type recount struct {
	Epoch int64 `json:"epoch"`
	// Beyond counts the records read that lie past that epoch's cut.
	Beyond int64 `json:"beyond"`
	// Excused is set if the operator has agreed to a part of the graph.
	Excused bool `json:"excused"`
}

func (l *loop) startRecount(saved recount) recount {
	if l.covers() || l.cfg.Upsert() || slices.ContainsFunc(l.published.Offsets, func(end schemas.Offset) bool {
		_, found := positionAt(l.progress.Cut, end)
		return !found
	}) {
		return recount{}
	}
	if saved.Epoch != l.published.Epoch {
		saved = recount{Epoch: l.published.Epoch}
	}
	saved.Excused = saved.Excused || l.cfg.Input.SkipLost || l.store.wasReset()
	return saved
}

// CountBeyond counts the events and rejects of a delivery that lie past a cut.
func CountBeyond(delivery *consumer.Delivery, cut []schemas.Offset) int64 {
	var end int64
	for _, offset := range cut {
		if offset.Partition == delivery.Position.Partition && offset.Topic == delivery.Position.Topic {
			end = offset.Offset
		}
	}
	below, _ := slices.BinarySearch(delivery.Batch.Offsets, end)
	count := int64(len(delivery.Batch.Offsets) - below)
	for i := range delivery.Rejects {
		if delivery.Rejects[i].Offset >= end {
			count++
		}
	}
	return count
}

// checkRecount takes a delivery that the progress includes. Its error must leave that unsaved, or the
// next start would begin past the cut and notice nothing.
func (l *loop) checkRecount(delivery *consumer.Delivery) error {
	now, last := &l.progress, l.published
	if now.Recount.Epoch == 0 {
		return nil
	}
	if now.Recount.Beyond += CountBeyond(delivery, last.Offsets); !l.covers() {
		return nil
	}
	switch had, found := last.Events+last.Rejected, now.Events+now.Rejected-now.Recount.Beyond; {
	case found >= had || now.partial():
	case now.Recount.Excused:
		now.Truncated, l.mustSave = true, true
	default:
		return fmt.Errorf("epoch %d of %q covered %d records, and only %d can be found again, as after compaction: "+
			"put back a newer copy of the folder, or set input.skip-lost, or %s", last.Epoch, l.cfg.Output.Prefix, had, found, l.store.wayOut())
	}
	now.Recount = recount{}
	return nil
}

// warnOfCompaction says nothing if it may not read the topics' settings.
func (s *service) warnOfCompaction(ctx context.Context, options []kgo.Opt) {
	if s.cfg.Upsert() {
		return
	}
	client, err := kgo.NewClient(options...)
	if err != nil {
		return
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	topics, _ := kadm.NewClient(client).DescribeTopicConfigs(ctx, s.cfg.Input.Topics...)
	for _, topic := range topics {
		for _, setting := range topic.Configs {
			if setting.Key == "cleanup.policy" && strings.Contains(setting.MaybeValue(), "compact") {
				slog.Warn("the input is compacted, and an event that compaction takes before it is read goes unnoticed; "+
					"turn compaction off, or use input.semantics=upsert", "topic", topic.Name)
			}
		}
	}
}
