//go:build unix

package main

import (
	"context"
	"math/rand/v2"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

// windows is how many equal parts the edges are in. All but one of them are live at any time.
const windows = 5

// feed changes the graph and keeps its size, so that every trial meets the same work.
type feed struct {
	broker   string
	encoding stream.Encoding
	parts    [windows][]stream.Event
	absent   int
	sent     int64
}

// newFeed makes the edges and sends the live ones.
func newFeed(ctx context.Context, broker string, encoding stream.Encoding) (*feed, error) {
	size := *edges / (windows - 1)
	// Four fifths of a stream's events are live at its end.
	_, all, err := stream.Generate(stream.Spec{Events: size*windows*5/4 + 10, Degree: *degree * windows / (windows - 1), Seed: 1})
	if err != nil {
		return nil, err
	}
	f := &feed{broker: broker, encoding: encoding}
	for i := range f.parts {
		f.parts[i] = all[i*size : (i+1)*size]
	}
	return f, f.send(ctx, all[size:windows*size])
}

func (f *feed) send(ctx context.Context, events []stream.Event) error {
	f.sent += int64(len(events))
	return f.encoding.Produce(ctx, []string{f.broker}, "edges", events)
}

// churn inserts the absent edges and deletes as many others, and returns the number of events.
func (f *feed) churn(ctx context.Context) (int, error) {
	coming := f.parts[f.absent]
	f.absent = (f.absent + 1) % windows
	events := make([]stream.Event, 0, 2*len(coming))
	for i, going := range f.parts[f.absent] {
		going.Delete = true
		events = append(events, coming[i], going)
	}
	return len(events), f.send(ctx, events)
}

// someSources returns the sources of random live edges, so busy accounts are asked about the most.
func (f *feed) someSources() []string {
	live, random := f.parts[(f.absent+1)%windows], rand.New(rand.NewPCG(1, 2))
	sources := make([]string, 1<<16)
	for i := range sources {
		sources[i] = string(f.encoding.IDs.Append(nil, live[random.IntN(len(live))].Src))
	}
	return sources
}
