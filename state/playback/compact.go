package playback

import (
	"math/bits"
	"slices"
)

// limits are the sizes that shape a store. Tests shrink them.
type limits struct {
	// pendingEntries are gathered for a new run.
	pendingEntries int
	// A merged run of more than runInMemory bytes goes to a file.
	runInMemory int
	// Add waits for the merges under way while runs take more than memory bytes, or are more than runs.
	memory int64
	runs   int
}

var defaultLimits = limits{pendingEntries: 1 << 17, runInMemory: 512 << 10, memory: 8 << 20, runs: 48}

const (
	// A tier's runs are within a factor of 2^tierBits in size, and that many of them are merged.
	tierBits = 3
	fanIn    = 1 << tierBits
	// lowestTier takes every smaller run too.
	lowestTier = 3

	// censusBits sets the share of keys in the census: one in 2,048.
	censusBits = 11
)

// census has the net weights of a hashed sample of the keys. It tells how many entries a merge of
// everything would leave, be the rest deletes or repeats.
type census map[uint64]int64

func (c census) add(key uint64, weight int64) {
	if (key+1)*0x9E3779B97F4A7C15>>(64-censusBits) == 0 {
		if c[key] += weight; c[key] == 0 {
			delete(c, key)
		}
	}
}

func (c census) estimate() int64 { return int64(len(c)) << censusBits }

// compact starts every merge that is due. The lock is held.
func (s *Store) compact() {
	for s.err == nil {
		inputs := s.due()
		if inputs == nil {
			return
		}
		for _, r := range inputs {
			r.merging = true
		}
		s.merges++
		go s.replace(inputs)
	}
}

// due chooses runs to merge, if any should be.
func (s *Store) due() []*run {
	if s.merges == 0 && len(s.runs) > 1 && s.isWasteful() {
		s.scanWaste = 0
		return slices.Clone(s.runs)
	}
	var tiers [64/tierBits + 1][]*run
	var inMemory []*run
	for _, r := range s.runs {
		if r.merging {
			continue
		}
		tier := max(lowestTier, (bits.Len64(uint64(r.entries))-1)/tierBits)
		if tiers[tier] = append(tiers[tier], r); len(tiers[tier]) == fanIn {
			return tiers[tier]
		}
		if r.file == nil {
			inMemory = append(inMemory, r)
		}
	}
	if memoryOf(inMemory) > s.limits.memory/2 {
		return inMemory
	}
	return nil
}

// isWasteful reports whether merging everything would pay: it would halve the entries, or scans
// have spent on merging about what it costs.
func (s *Store) isWasteful() bool {
	total, outside := countEntries(s.runs)
	// Nothing can be halved unless a quarter lies outside the largest run. Testing that keeps the
	// work in proportion to what was added, however wrong the census is.
	return total > 2*s.liveEstimate && 4*outside >= total || s.scanWaste > 2*total
}

// countEntries returns the entries in all the runs, and those outside the largest.
func countEntries(runs []*run) (total, outside int64) {
	var largest int64
	for _, r := range runs {
		total, largest = total+r.entries, max(largest, r.entries)
	}
	return total, total - largest
}

func sizeOf(runs []*run) (bytes int64) {
	for _, r := range runs {
		bytes += r.size
	}
	return bytes
}

func memoryOf(runs []*run) (bytes int64) {
	for _, r := range runs {
		if r.file == nil {
			bytes += r.size
		}
	}
	return bytes
}

// replace puts the sum of inputs in their place.
func (s *Store) replace(inputs []*run) {
	sum, err := mergeRuns(s.ctx, inputs, s.limits.runInMemory, s.folder.create)
	if err == nil {
		s.folder.hold(sum)
	}

	s.mu.Lock()
	var unused []*run
	if err != nil {
		s.fail(err)
	} else {
		unused = inputs
		s.runs = slices.DeleteFunc(s.runs, func(r *run) bool { return slices.Contains(inputs, r) })
		if sum.isEmpty() {
			unused = append(unused, sum)
		} else {
			s.runs = append(s.runs, sum)
		}
	}
	s.mu.Unlock()

	// Removing a large file is slow, and must not hold up Add.
	s.folder.release(unused...)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.merges--
	s.compact()
	s.mergeEnded.Broadcast()
}
