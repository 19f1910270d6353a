package producer

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/edgewalk/edgewalk/producer/internal/logs"
)

// The transactional id does the fencing. But Kafka reports being fenced in the same words as a
// transaction that timed out, and to recover from that is to fence the successor in turn. So each
// publisher first leaves its name as a claim, in the note of a group's offset, and recovers only
// while the claim is its own.

// Check returns ErrFenced if another publisher has opened the prefix. It costs one request, and is
// for a publisher with nothing to publish. If the cluster cannot be asked, it returns nil.
func (p *Publisher) Check(ctx context.Context) error {
	if err := p.checkClaim(ctx); errors.Is(err, ErrFenced) {
		return err
	}
	return nil
}

func (p *Publisher) claim(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, logs.RequestTimeout)
	defer cancel()
	var offsets kadm.Offsets
	// To lag monitors, offset -1 is no offset.
	offsets.Add(kadm.Offset{Topic: p.topicName(epochs), At: -1, LeaderEpoch: -1, Metadata: p.name})
	if err := kadm.NewClient(p.client).CommitAllOffsets(ctx, p.sharedID(), offsets); err != nil {
		return fmt.Errorf("group %s: %w", p.sharedID(), err)
	}
	return nil
}

func (p *Publisher) checkClaim(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, logs.RequestTimeout)
	defer cancel()
	offsets, err := kadm.NewClient(p.client).FetchOffsets(ctx, p.sharedID())
	if err == nil {
		err = offsets.Error()
	}
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("group %s: %w", p.sharedID(), err)
	}
	// A claim expires after some days. Then only another's epoch shows a successor.
	if claim, _ := offsets.Lookup(p.topicName(epochs), 0); claim.Metadata != "" && claim.Metadata != p.name {
		return p.fenced()
	}
	return nil
}

// checkSuccessor returns nil only if no other publisher has taken over.
func (p *Publisher) checkSuccessor(ctx context.Context) error {
	if err := p.checkClaim(ctx); err != nil {
		return err
	}
	if err := p.ensureTopics(ctx); err != nil {
		return err
	}
	last, err := p.readLast(ctx, logs.Topic.Readable)
	if err == nil && p.foreign(last) {
		return p.fenced()
	}
	return err
}

// foreign reports whether another publisher wrote this epoch since we took over.
func (p *Publisher) foreign(last published) bool {
	return last.epoch != nil && last.Publisher != p.name && (p.last.epoch == nil || last.epoch.Epoch > p.last.epoch.Epoch)
}

func (p *Publisher) fenced() error {
	return fmt.Errorf("%w: another process now publishes under output.prefix=%s, so this one stops; to run both, give each its own prefix",
		ErrFenced, p.options.Output.Prefix)
}
