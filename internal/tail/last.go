package tail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/schemas"
)

// printLastEpoch prints the newest epoch's records of a kind, and checks them against its counts.
func (r *reader) printLastEpoch(ctx context.Context, kind string, out report.Writer) error {
	if kind == "rejects" {
		return errors.New("rejects belong to no epoch: use --until-end")
	}
	last, err := r.lastEpoch(ctx)
	if err != nil {
		return err
	}
	if kind == "epochs" {
		return out.Write(last)
	}
	r.awaitCommit(ctx, kind)

	var ranking []schemas.Record
	var found int64
	err = r.read(ctx, kind, func(record schemas.Record) error {
		epoch, rank := position(record)
		if epoch != last.Epoch {
			return nil
		}
		if found++; rank > 0 {
			ranking = append(ranking, record)
			return nil
		}
		return out.Write(record)
	}, goOn)
	if err != nil {
		return err
	}
	slices.SortFunc(ranking, func(a, b schemas.Record) int {
		_, first := position(a)
		_, second := position(b)
		return cmp.Compare(first, second)
	})
	for _, record := range ranking {
		if err := out.Write(record); err != nil {
			return err
		}
	}
	if want := last.Counts[types[kind]]; found != want {
		return fmt.Errorf("epoch %d had %d records in %s.%s, but %d can be read; retention or compaction may have taken the rest",
			last.Epoch, want, r.prefix, kind, found)
	}
	return nil
}

func goOn() error { return nil }

func (r *reader) lastEpoch(ctx context.Context) (last *schemas.Epoch, err error) {
	err = r.read(ctx, "epochs", func(record schemas.Record) error {
		if epoch, ok := record.(*schemas.Epoch); ok && (last == nil || epoch.Epoch > last.Epoch) {
			last = epoch
		}
		return nil
	}, goOn)
	if err == nil && last == nil {
		err = fmt.Errorf("no epoch has been published under output.prefix=%s yet", r.prefix)
	}
	return last, err
}

// awaitCommit gives a commit, which shows on one partition after another, time to reach them all.
// If it does not, the count tells.
func (r *reader) awaitCommit(ctx context.Context, kind string) {
	if client, err := kgo.NewClient(r.options.Client...); err == nil {
		defer client.Close()
		ctx, cancel := context.WithTimeout(ctx, patience/5)
		defer cancel()
		_ = kafkaclient.AwaitSettled(ctx, kadm.NewClient(client), r.prefix+"."+kind)
	}
}

// types gives the name under which an epoch counts each kind.
var types = map[string]string{
	"walks": "walk", "ranks": "rank", "centrality": "centrality", "hitters": "hitter", "estimates": "estimate", "movers": "mover",
}

// position returns a record's epoch, and its rank if it has one.
func position(record schemas.Record) (epoch, rank int64) {
	switch r := record.(type) {
	case *schemas.Rank:
		return r.Epoch, r.Rank
	case *schemas.Centrality:
		return r.Epoch, r.Rank
	case *schemas.Walk:
		return r.Epoch, 0
	case *schemas.Hitter:
		return r.Epoch, 0
	case *schemas.Estimate:
		return r.Epoch, 0
	case *schemas.Mover:
		return r.Epoch, 0
	}
	return -1, 0
}
