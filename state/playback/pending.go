package playback

import (
	"cmp"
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

// stretch is entries[from:to], whose keys rise.
type stretch struct{ from, to int32 }

func (p *pending) add(keys []uint64, weights []int64) {
	start := len(p.entries)
	all := slices.Grow(p.entries, len(keys))[:start+len(keys)]
	end := start
	for i, key := range keys {
		if weights[i] == 0 {
			continue
		}
		if end > start && key <= all[end-1].key {
			p.stretches, start = append(p.stretches, stretch{int32(start), int32(end)}), end
		}
		all[end] = entry{key, weights[i]}
		end++
	}
	if end > start {
		p.stretches = append(p.stretches, stretch{int32(start), int32(end)})
	}
	p.entries = all[:end]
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
		p.writer.add(p.mergeParts(size, carried))
	}
	p.writer.end(carried)
	p.entries, p.stretches = p.entries[:0], p.stretches[:0]
	return p.writer.inMemory()
}

// mergeParts returns the sum of p.parts, merging them in pairs from one scratch buffer to the other.
func (p *pending) mergeParts(size int, carried carries) []entry {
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
			n, i, j := mergeEvenly(out, a, b, carried)
			n += copy(out[n:], a[i:])
			n += copy(out[n:], b[j:])
			parts[pair], out = out[:n], out[n:]
		}
		parts = parts[:(len(parts)+1)/2]
	}
	return parts[0]
}
