package sketch_test

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"flag"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

var rewrite = flag.Bool("rewrite", false, "write the fixtures of a new format version")

type stored interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func marshal(t testing.TB, s stored) []byte {
	t.Helper()
	data, err := s.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type sampler[S any] interface {
	stored
	updater
	Recover() sketch.Sample
	Merge(S) error
	Clone() S
}

func testLinear[S sampler[S]](t *testing.T, newSampler func(seed uint64, samples int) S) {
	random := rand.New(rand.NewPCG(4, 4))
	for seed := range uint64(60) {
		entries := vector(repeat(random.IntN(1<<(seed%10)), unit), zipf(random.IntN(40), 90*unit), repeat(int(seed%2), -unit))
		straight := fill(newSampler(seed, 8), entries)
		updates := churn(random, entries, random.IntN(500))
		split := random.IntN(len(updates) + 1)
		part := fill(newSampler(seed, 8), updates[:split])
		before, merged, restored := marshal(t, part), part.Clone(), newSampler(0, 1)
		if err := merged.Merge(fill(newSampler(seed, 8), updates[split:])); err != nil {
			t.Fatal(err)
		}
		if err := restored.UnmarshalBinary(before); err != nil || !bytes.Equal(marshal(t, part), before) {
			t.Fatalf("seed %d: a clone shares memory, or: %v", seed, err)
		}
		for name, s := range map[string]S{"merged": merged, "restored": fill(restored, updates[split:])} {
			if !bytes.Equal(marshal(t, s), marshal(t, straight)) || !reflect.DeepEqual(s.Recover(), straight.Recover()) {
				t.Fatalf("seed %d: the %s sketch differs", seed, name)
			}
		}
		if merged.Merge(newSampler(seed+1, 8)) == nil || merged.Merge(newSampler(seed, 9)) == nil {
			t.Fatal("unlike sketches merged")
		}
	}
}

func TestL0IsLinear(t *testing.T) { testLinear(t, sketch.NewL0) }
func TestL1IsLinear(t *testing.T) { testLinear(t, sketch.NewL1) }

func fixtures() map[string]stored {
	entries := vector(repeat(60, unit), zipf(20, 7*unit), []int64{-unit, math.MaxInt64})
	hitters := sketch.NewHeavyHitters(7, 256)
	for _, entry := range entries[:81] {
		hitters.Update(uint64(entry.Key)<<31, entry.Weight)
	}
	return map[string]stored{"l0": fill(sketch.NewL0(7, 4), entries), "l1": fill(sketch.NewL1(7, 4), entries), "hitters": hitters}
}

func TestFormatsArePinned(t *testing.T) {
	for name, s := range fixtures() {
		path := "testdata/" + name + ".v1"
		if *rewrite {
			if err := os.WriteFile(path, marshal(t, s), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if err != nil || !bytes.Equal(marshal(t, s), want) {
			t.Fatalf("%s is not what is written now (%v)", path, err)
		}
		for i := 0; i < len(want); i += 1 + i/20 {
			damaged := slices.Clone(want)
			damaged[i] ^= 4
			if s.UnmarshalBinary(damaged) == nil || s.UnmarshalBinary(want[:i]) == nil || s.UnmarshalBinary(seal(want[:min(i, len(want)-5)])) == nil {
				t.Fatalf("%s was read though damaged or cut at byte %d", name, i)
			}
		}
		if !bytes.Equal(marshal(t, s), want) {
			t.Errorf("failed reads changed %s", name)
		}
		if err := s.UnmarshalBinary(want); err != nil || !bytes.Equal(marshal(t, s), want) {
			t.Errorf("%s does not read back (%v)", path, err)
		}
	}
}

func seal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

// The checksum is made good, so that the fuzzer reaches what lies behind it.
func FuzzUnmarshal(f *testing.F) {
	for _, s := range fixtures() {
		data := marshal(f, s)
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		l0, l1, hitters := new(sketch.L0), new(sketch.L1), new(sketch.HeavyHitters)
		for s, use := range map[stored]func(){
			l0:      func() { l0.Update(1, 1); sketch.NewDraws(0, l0.Recover(), false).At(3) },
			l1:      func() { l1.Update(1, 1); sketch.NewDraws(0, l1.Recover(), true).At(3) },
			hitters: func() { hitters.Update(1, 1); hitters.Top(3) },
		} {
			if s.UnmarshalBinary(seal(body)) != nil {
				continue
			}
			use()
			if err := s.UnmarshalBinary(marshal(t, s)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
