package sketch

import (
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// A level of an L0 is an invertible Bloom lookup table (Goodrich and Mitzenmacher, 2011). Each key
// adds to four cells. A cell that holds one key reveals it as sum/weight; taking that key out of its
// other cells may leave those with one key, and so on. This is peeling.

type cell struct {
	weight int64  // Σ w, modulo 2^64
	sum    uint64 // Σ (w/unit)·tag(key), modulo prime
	tried  bool   // found impure, and unchanged since
	spent  bool   // gave its key
}

type table []cell

// tableWidth sizes a table for the half of samples that the densest level takes. Large tables peel
// up to 0.77 keys a cell; the root covers chance, in the split and in the peeling.
func tableWidth(samples int) int {
	return max(12, samples*7/10+int(math.Sqrt(float64(11*samples))))
}

// levelOf puts half of the keys on level 0, a quarter on level 1, and so on.
func levelOf(hash uint64) int { return bits.LeadingZeros64(hash | 1) }

// tag is the key under 14 bits of its hash, which tell a pure cell from a mixed one.
func tag(key uint32, hash uint64) uint64 { return hash&(1<<14-1)<<32 | uint64(key) }

// places picks four different cells, each set of four being equally likely. One cell in each
// quarter would be cheaper, but in a small table two keys would share all four eight times as often.
func places(hash, width uint64) (a, b, c, d uint64) {
	hi, rest := bits.Mul64(hash, mix.Golden)
	a, rest = bits.Mul64(rest^hi<<32, width)
	b, rest = bits.Mul64(rest, width-1)
	c, rest = bits.Mul64(rest, width-2)
	d, _ = bits.Mul64(rest, width-3)
	// Each steps over the later picks' gaps, as in decoding a Lehmer code.
	d += (c - d - 1) >> 63
	c, d = c+(b-c-1)>>63, d+(b-d-1)>>63
	return a, b + (a-b-1)>>63, c + (a-c-1)>>63, d + (a-d-1)>>63
}

func (t table) add(entry Entry, hash uint64) {
	sum := mulMod(inUnits(entry.Weight), tag(entry.Key, hash))
	a, b, c, d := places(hash, uint64(len(t)))
	for _, i := range [...]uint64{a, b, c, d} {
		t[i].weight += entry.Weight
		t[i].sum = addMod(t[i].sum, sum)
	}
}

// peel appends all of the table's entries to found, or none and reports false. It uses the table up.
func (t table) peel(salt uint64, level int, found []Entry) ([]Entry, bool) {
	before := len(found)
	for last := -1; last != len(found); {
		last = len(found)
		for i := range t {
			if t[i].tried || t[i].weight == 0 {
				continue
			}
			t[i].tried = true
			if entry, ok := t.take(uint64(i), salt, level); ok {
				found = append(found, entry)
			}
		}
	}
	for i := range t {
		if t[i].weight != 0 || t[i].sum != 0 {
			return found[:before], false
		}
	}
	return found, true
}

// take removes the key of cell i from the table, if the cell is pure.
func (t table) take(i, salt uint64, level int) (Entry, bool) {
	weight, sum := t[i].weight, t[i].sum
	tagged := sum
	if weight != unit {
		tagged = mulMod(sum, overUnits(weight))
	}
	key := uint32(tagged)
	hash := mix.Keyed(salt, uint64(key))
	if tag(key, hash) != tagged || levelOf(hash) != level {
		return Entry{}, false
	}
	a, b, c, d := places(hash, uint64(len(t)))
	// No true key is left in a spent cell. Refusing such keys also ends the peeling of any bytes.
	if i != a && i != b && i != c && i != d || t[a].spent || t[b].spent || t[c].spent || t[d].spent {
		return Entry{}, false
	}
	for _, j := range [...]uint64{a, b, c, d} {
		t[j] = cell{weight: t[j].weight - weight, sum: addMod(t[j].sum, prime-sum), spent: j == i}
	}
	return Entry{key, weight}, true
}
