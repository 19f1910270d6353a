package cluster

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// cut is a worker's state at a point of the input that all workers agree on.
type cut struct {
	made   time.Time
	frozen *shard.Frozen
	// rejects are this worker's that have not been published.
	rejects []schemas.Reject
	// saves is empty unless this worker is to write a snapshot.
	saves []savedShare
	// whole is the sum of all workers' summaries.
	whole summary
}

// savedShare is what a snapshot holds of a share, beside its edges.
type savedShare struct {
	number   int32
	progress progress
	tail     int64
	rows     *rows.Export
	rejects  []schemas.Reject
}

type summary struct {
	Cut                       consumer.Cut
	Events, Rejected, Rejects int64
	Beyond                    int64
	StateBytes, IDBytes       int64
	Truncated                 bool
}

func (a *summary) add(b summary) {
	merge(&a.Cut, b.Cut)
	a.Events, a.Rejected, a.Rejects = a.Events+b.Events, a.Rejected+b.Rejected, a.Rejects+b.Rejects
	a.Beyond += b.Beyond
	a.StateBytes, a.IDBytes, a.Truncated = a.StateBytes+b.StateBytes, a.IDBytes+b.IDBytes, a.Truncated || b.Truncated
}

// cut runs on every worker's ingest goroutine at once, so no input is read meanwhile.
func (in *ingest) cut() (c *cut, err error) {
	c = &cut{made: time.Now()}
	if err := in.settle(); err != nil {
		return nil, err
	}
	if c.frozen, err = in.held.store.Freeze(); err != nil {
		return nil, in.check(err)
	}
	own, save := summary{StateBytes: c.frozen.Bytes, IDBytes: c.frozen.IDBytes}, in.wantsSave()
	for _, sh := range in.held.shares {
		p := sh.progress
		own.add(summary{Cut: p.Cut, Events: p.Events, Rejected: p.Rejected, Rejects: int64(len(sh.rejects)), Beyond: p.Beyond, Truncated: p.Truncated})
		c.rejects = append(c.rejects, sh.rejects...)
		if save && err == nil {
			err = c.addSave(sh)
		}
	}
	in.mustSave = false

	// This is also what keeps a worker from routing again before all have frozen.
	var all []summary
	if err == nil {
		all, err = mesh.Gather(in.post.Mesh, own)
	}
	if err != nil {
		c.release()
		return nil, err
	}
	for _, other := range all {
		c.whole.add(other)
	}
	return c, nil
}

func (c *cut) addSave(sh *share) (err error) {
	saved := savedShare{number: sh.number, progress: sh.progress, tail: sh.next, rejects: slices.Clone(sh.rejects)}
	saved.progress.Cut = sh.progress.Cut.Clone()
	if sh.rows != nil {
		saved.rows, err = sh.rows.Export()
	}
	c.saves, sh.savedAt, sh.unsaved = append(c.saves, saved), c.made, 0
	return err
}

func (c *cut) release() {
	c.frozen.Release()
	var err error
	for _, saved := range c.saves {
		if saved.rows != nil {
			err = errors.Join(err, saved.rows.Close())
		}
	}
	if err != nil {
		slog.Warn("could not release a row store's snapshot", "cause", err)
	}
}

// settle returns once all that any worker has read has reached the graph. That takes two hops if it
// goes through a row store.
func (in *ingest) settle() error {
	if in.cfg.Input.Window > 0 {
		if err := in.alignWindow(); err != nil {
			return err
		}
	}
	if in.keyed {
		return nil
	}
	if in.usesRows() {
		if err := in.drain(); err != nil {
			return err
		}
	}
	return in.drain()
}

// alignWindow moves every share's window to the newest time that any worker has read.
func (in *ingest) alignWindow() error {
	var newest int64
	for _, sh := range in.held.shares {
		newest = max(newest, sh.progress.Newest)
	}
	all, err := mesh.Gather(in.post.Mesh, newest)
	if err != nil || slices.Max(all) == in.announced {
		return err
	}
	in.announced = slices.Max(all)
	for _, sh := range in.held.shares {
		sh.progress.Window, sh.moved = max(sh.progress.Window, in.announced), true
		if !in.keyed {
			in.out.put(sh.number, wire.Newest(in.announced))
		} else if err := sh.rows.Expire(in.announced, in.direct(sh)); err != nil {
			return in.check(err)
		}
	}
	return nil
}

// drain commits, learns the last offset that anyone wrote to each share, and applies up to those.
func (in *ingest) drain() error {
	if err := in.commit(); err != nil {
		return err
	}
	all, err := mesh.Gather(in.post.Mesh, in.router.Written(in.topics.Changes))
	if err != nil {
		return err
	}
	for _, written := range all {
		for number, span := range written {
			for sh := in.held.shares[number]; sh != nil && sh.next <= span.Last; {
				select {
				case records := <-in.arrivals:
					if err := in.apply(records); err != nil {
						return err
					}
				case <-in.ctx.Done():
					return context.Cause(in.ctx)
				}
			}
		}
	}
	return nil
}
