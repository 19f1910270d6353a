package service

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

var writeFixtures = flag.Bool("write-fixtures", false, "write the state folders in testdata; those of a released version must never change")

// pinnedRecords is the fixtures' input, which must never change either. The first 300 are in their
// checkpoints. The rest delete two thirds of those, so that sketches must cancel across the restore.
func pinnedRecords() (records []servicetest.Record) {
	for i := range 500 {
		n, sign := i, int64(1)
		if i >= 300 {
			n, sign = i-300, -1
		}
		r := servicetest.Record{Time: 1_700_000_000_000 + int64(i)*1000}
		r.Event = exact.Event{Src: fmt.Sprint(n % 3), Dst: fmt.Sprint("é", n%101), Weight: sign * int64(1+n%2)}
		if n%10 == 0 {
			r.Src, r.Dst = r.Dst, r.Src
		}
		if n == 7 {
			r.Garbage = fmt.Sprint("garbage ", i)
		}
		records = append(records, r)
	}
	return records
}

func TestAVersion1FolderStillServes(t *testing.T) {
	fixtures := map[string][]string{
		"playback": {"passes.source=playback", "walks.weighted=true"},
		"rewind":   {"passes.source=topic"},
		"rows":     {"input.semantics=upsert", "input.window=400s"},
	}
	for name, settings := range fixtures {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := pipeline{servicetest.New(t, kafkatest.Fake(t, kfake.ClusterID("pinned")), 1, settings...), t}
			p.Topic = "edges"
			p.Create(p.Topic, p.Partitions)
			p.Set("input.topics=edges")
			fixture, records := filepath.Join("testdata", "v1", name), pinnedRecords()
			p.Send(records[:300]...)
			if *writeFixtures {
				must(t, os.RemoveAll(fixture))
				pipeline{p.Twin(), t}.once("state.dir=" + fixture)
				must(t, os.Remove(filepath.Join(fixture, "edgewalk.lock")))
			}
			must(t, os.CopyFS(p.Dir(), os.DirFS(fixture)))
			p.adoptTopicID()
			// Only the rewind may read these again. It finds them by their pinned fingerprints.
			if name != "rewind" {
				p.ExpireAll()
			}
			p.once()
			p.Send(records[300:]...)
			p.once()
			for _, epoch := range p.Audit().Epochs {
				if epoch.SketchedVertices == 0 || epoch.Passes < 2 || isPartial(epoch) {
					t.Fatalf("%+v", epoch.Epoch)
				}
			}
		})
	}
}

// adoptTopicID saves the checkpoint again with the one thing changed that a broker chooses at random.
func (p pipeline) adoptTopicID() {
	folder, err := checkpoint.Open(p.Dir())
	must(p.t, err)
	defer folder.Close()
	pinned := folder.Saved()[0]
	header, err := ReadHeader(pinned)
	must(p.t, err)
	text, err := pinned.Header()
	must(p.t, err)

	twin := pipeline{p.Twin(), p.t}
	twin.once()
	text = bytes.ReplaceAll(text, []byte(header.Cut.Positions[0].TopicID), []byte(twin.Read("epochs").Last().Offsets[0].TopicID))
	must(p.t, folder.Save(text, func(w io.Writer) error {
		return pinned.Load(func(r io.Reader) error { _, err := io.Copy(w, r); return err })
	}))
	must(p.t, folder.Remove(pinned))
}

func TestANewerHeaderIsRefusedAndKept(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	folder, err := checkpoint.Open(p.Dir())
	must(t, err)
	must(t, folder.Save([]byte(`{"version":2,"cut":"of another type"}`), func(io.Writer) error { return nil }))
	must(t, folder.Close())
	for range 2 {
		mustSay(t, p.tryOnce(), "newer edgewalk", "header version 2", "state reset")
	}
}

func pinnedCheckpoint(t testing.TB) checkpoint.Saved {
	saved, err := checkpoint.List(filepath.Join("testdata", "v1", "rows"))
	must(t, err)
	return saved[0]
}

func FuzzHeader(f *testing.F) {
	text, err := pinnedCheckpoint(f).Header()
	must(f, err)
	for _, seed := range []string{string(text), `{"version":2}`, `{"version":1,"cut":[]}`, "null", strings.Repeat("[", 20_000)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		header, err := parseHeader("it", data)
		if err != nil {
			if !errors.Is(err, checkpoint.ErrDamaged) && !errors.Is(err, checkpoint.ErrNewer) {
				t.Fatalf("neither damaged nor newer: %v", err)
			}
			return
		}
		written, err := json.Marshal(header)
		if err != nil {
			t.Skip("Go reads some times that it does not write")
		}
		again, err := parseHeader("it", written)
		if must(t, err); header.Version != headerVersion || !reflect.DeepEqual(again.Cut, header.Cut) {
			t.Fatalf("%+v became %+v", header, again)
		}
	})
}

func FuzzReadRejects(f *testing.F) {
	var list bytes.Buffer
	must(f, writeRejects(&list, []schemas.Reject{{Topic: "edges", Reason: "why", Original: []byte("what")}, {}}))
	f.Add(list.Bytes())
	f.Add([]byte{0xff, 0xff, 0xff, 0xff, 1})
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := readRejects(bytes.NewReader(data)); err != nil && !errors.Is(err, checkpoint.ErrDamaged) {
			t.Fatalf("not called damage: %v", err)
		}
	})
}

func FuzzRejectsComeBack(f *testing.F) {
	f.Add("a reason", []byte{0, 0xff}, int64(7))
	f.Add("no \xff text", []byte{}, int64(-1))
	f.Fuzz(func(t *testing.T, reason string, original []byte, offset int64) {
		var list bytes.Buffer
		must(t, writeRejects(&list, []schemas.Reject{{Topic: "edges", Offset: offset, Reason: reason, Original: original}}))
		read, err := readRejects(&list)
		if must(t, err); len(read) != 1 || read[0].Offset != offset || !bytes.Equal(read[0].Original, original) || list.Len() != 0 {
			t.Fatalf("got %+v, with %d bytes left", read, list.Len())
		}
	})
}
