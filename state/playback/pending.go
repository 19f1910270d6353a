package playback

import (
	"cmp"
	"math/bits"
	"slices"
)

// pending gathers added entries until there are enough for a run. It sorts them by merging the
// stretches that came sorted, and only those whose keys overlap.
type pending struct {
	entries   []entry
	stretches []stretch
	scratch   [2][]entry
	parts     [][]entry
	writer    writer
}

// stretch is entries[from:to], which are sorted.
type stretch struct{ from, to int32 }

func (p *pending) add(keys []uint64, weights []int64) {
	start := len(p.entries)
	if start+len(keys) > cap(p.entries) {
		// append's small steps would copy the entries several times over.
		p.entries = append(make([]entry, 0, 1<<bits.Len(uint(start+len(keys)-1))), p.entries...)
	}
	all := p.entries[:start+len(keys)]
	for len(keys) > 0 {
		n := copySorted(all[start:], keys, weights)
		p.stretches = append(p.stretches, stretch{int32(start), int32(start + n)})
		start, keys, weights = start+n, keys[n:], weights[n:]
	}
	p.entries = all
}

// copySorted copies entries until a key falls.
func copySorted(out []entry, keys []uint64, weights []int64) int {
	out, weights = out[:len(keys)], weights[:len(keys)]
	previous := uint64(0)
	for i, key := range keys {
		if key < previous {
			return i
		}
		out[i], previous = entry{key, weights[i]}, key
	}
	return len(keys)
}

// seal turns the entries into a run in memory, and forgets them.
func (p *pending) seal() *run {
	slices.SortFunc(p.stretches, func(a, b stretch) int { return cmp.Compare(p.entries[a.from].key, p.entries[b.from].key) })
	carried := carries{}
	p.writer.start()
	for rest := p.stretches; len(rest) > 0; {
		var last uint64
		size := 0
		for p.parts = p.parts[:0]; len(rest) > 0 && (size == 0 || p.entries[rest[0].from].key <= last); rest = rest[1:] {
			part := p.entries[rest[0].from:rest[0].to]
			p.parts, size, last = append(p.parts, part), size+len(part), max(last, part[len(part)-1].key)
		}
		p.writer.add(carried.net(p.mergeParts(size)))
	}
	p.writer.end(carried)
	p.entries, p.stretches = p.entries[:0], p.stretches[:0]
	return p.writer.inMemory()
}

// mergeParts merges p.parts in pairs, from one scratch buffer to the other.
func (p *pending) mergeParts(size int) []entry {
	parts := p.parts
	for side := 0; len(parts) > 1; side ^= 1 {
		p.scratch[side] = slices.Grow(p.scratch[side], size)
		out := p.scratch[side][:size]
		for pair := 0; 2*pair < len(parts); pair++ {
			var b []entry
			a := parts[2*pair]
			if 2*pair+1 < len(parts) {
				b = parts[2*pair+1]
			}
			n := len(a) + len(b)
			merge(out[:n], a, b)
			parts[pair], out = out[:n], out[n:]
		}
		parts = parts[:(len(parts)+1)/2]
	}
	return parts[0]
}
