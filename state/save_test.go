package state_test

import (
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/state"
)

var pin = flag.Bool("pin", false, "write the fixture of a new format version")

func saved(t testing.TB, g *state.Graph) []byte {
	t.Helper()
	var data bytes.Buffer
	if err := snapshot(t, g).Save(&data); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestARestoredGraphGoesOnAsTheOriginalDoes(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		options := smallHubs(5)
		options.Weighted = weighted
		events := churn(rand.New(rand.NewPCG(5, 5)), 2500, 16_000, true)
		original := state.New(options, nil)
		apply(t, original, events[:8000])
		restored, err := state.Load(bytes.NewReader(saved(t, original)), nil)
		if err != nil {
			t.Fatal(err)
		}
		apply(t, original, events[8000:])
		apply(t, restored, events[8000:])
		if !bytes.Equal(saved(t, original), saved(t, restored)) {
			t.Errorf("weighted %v: the two differ", weighted)
		}
	}
}

// fixtureEvents uses no generator whose stream could change with Go.
func fixtureEvents() (events []event) {
	for i := range 900 {
		events = append(events, event{id(i * i % 47 % (1 + i%9)), id(i * 7 % 311), 1e9 + int64(i%5/4)*25e7})
		if i%6 == 5 {
			events = append(events, event{events[i/2].src, events[i/2].dst, -1e9})
		}
		events = append(events, event{id(100 + i%200), id(i % 13), 1e9})
	}
	return append(events, event{"stray", "0", -1e9})
}

func TestFormatVersion1StillOpens(t *testing.T) {
	const path = "testdata/graph-v1.gz"
	events, hubs := fixtureEvents(), ledger{}
	fresh := state.New(smallHubs(7), hubs.add)
	apply(t, fresh, events)
	if *pin {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write(saved(t, fresh))
		_ = w.Close()
		if err := os.WriteFile(path, packed.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	snapshot(t, fresh)

	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	g, err := state.Load(unpacked, hubs.add)
	if err != nil {
		t.Fatal(err)
	}
	requireGraph(t, hubs.audited(snapshot(t, g)), hubs, netOf(events, false))

	// Deletes cancel only if every hash is still what it was.
	for i := range events {
		events[i].weight = -events[i].weight
	}
	apply(t, g, events)
	if s := snapshot(t, g); s.Cut.Size != 0 || len(s.Hitters.Top(1)) != 0 {
		t.Errorf("%d vertices are left after every event was taken back", s.Cut.Size)
	}
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	g := state.New(smallHubs(7), nil)
	apply(t, g, fixtureEvents())
	data := saved(t, g)
	for want, input := range map[string][]byte{"format 2": append([]byte{2}, data[1:]...), "ends early": data[:len(data)/2]} {
		if _, err := state.Load(bytes.NewReader(input), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzLoad(f *testing.F) {
	g := state.New(smallHubs(7), nil)
	apply(f, g, fixtureEvents()[:200])
	f.Add(saved(f, g))
	f.Fuzz(func(t *testing.T, data []byte) {
		if g, err := state.Load(bytes.NewReader(data), nil); err == nil {
			if err := snapshot(t, g).Save(io.Discard); err != nil {
				t.Fatal(err)
			}
		}
	})
}
