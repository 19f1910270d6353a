package randomorder_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"hash/crc32"
	"os"
	"reflect"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
)

var rewrite = flag.Bool("rewrite", false, "write the fixture of a new format version")

func marshal(t testing.TB, s *randomorder.Sampler) []byte {
	t.Helper()
	data, err := s.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestARestoredSamplerGoesOnAsTheOriginal(t *testing.T) {
	t.Parallel()
	edges := shuffled(4, lollipop.copies(1500))
	for length := 1; length <= 3; length++ {
		options := randomorder.Options{Seed: 9, Count: 2, Length: length}
		straight, stopped := sample(t, options, edges), sample(t, options, nil)
		for from, to := 0, 0; from < len(edges); from, to = to, min(len(edges), 1+to*3/2) {
			data := marshal(t, feed(stopped, edges[from:to]))
			stopped = new(randomorder.Sampler)
			if err := stopped.UnmarshalBinary(data); err != nil {
				t.Fatalf("length %d, after %d edges: %v", length, to, err)
			}
		}
		if !bytes.Equal(marshal(t, stopped), marshal(t, straight)) || !reflect.DeepEqual(stopped.Result(), straight.Result()) {
			t.Errorf("length %d: the samplers differ", length)
		}
	}
}

// The fixture stops with two windows open, and going on from it needs the same hashes.
func TestVersionOneCanBeContinued(t *testing.T) {
	const file, stop = "testdata/sampler.v1", 300
	edges, options := shuffled(5, lollipop.copies(100)), randomorder.Options{Seed: 5, Count: 2, Length: 2}
	if *rewrite {
		if err := os.WriteFile(file, marshal(t, sample(t, options, edges[:stop])), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var s randomorder.Sampler
	if err := s.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	if got, want := feed(&s, edges[stop:]).Result(), sample(t, options, edges).Result(); len(got.Walks) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for i := range data {
		if data[i] ^= 1; s.UnmarshalBinary(data) == nil || s.UnmarshalBinary(data[:i]) == nil {
			t.Fatalf("damage at byte %d was not noticed", i)
		}
		data[i] ^= 1
	}
}

// The checksum is made to fit, so that the body is read.
func FuzzUnmarshal(f *testing.F) {
	edges := shuffled(6, lollipop.copies(10))
	for length := 1; length <= 2; length++ {
		data := marshal(f, sample(f, randomorder.Options{Count: 1, Length: length}, edges[:9]))
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(_ *testing.T, body []byte) {
		var s randomorder.Sampler
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
		if s.UnmarshalBinary(data) == nil && s.Options().Bytes() < 1<<24 {
			feed(&s, edges).Result()
		}
	})
}
