package randomorder

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/edgewalk/edgewalk/algorithms/internal/wire"
)

// kind is the second byte of the stored form, which docs/sketches.md draws.
const kind = 'R'

// MarshalBinary returns the sampler's stored form. A sampler restored from it goes on exactly as s does.
func (s *Sampler) MarshalBinary() ([]byte, error) {
	buffer := wire.Begin(nil, kind)
	put := func(numbers ...int64) {
		for _, number := range numbers {
			buffer = binary.AppendUvarint(buffer, uint64(number))
		}
	}
	o := s.order
	for _, word := range []uint64{s.options.Seed, s.random, math.Float64bits(s.rate), o.last[0], o.last[1], o.anchor[0], o.anchor[1], uint64(o.excess)} {
		buffer = binary.LittleEndian.AppendUint64(buffer, word)
	}
	put(int64(s.options.Count), int64(s.options.Length), s.edges, int64(s.table.swept), int64(len(s.table.vertices)))
	for _, v := range s.table.vertices {
		put(v.seen, v.came, int64(len(v.id)))
		buffer = append(buffer, v.id...)
	}
	put(int64(len(s.cohorts)))
	for _, c := range s.groups() {
		put(c.window, int64(c.step), int64(len(c.trials)))
		for _, t := range c.trials {
			put(int64(t.fresh), int64(math.Float32bits(t.choices)), t.since[1], t.since[2])
			for _, v := range t.path {
				put(int64(v))
			}
		}
	}
	return wire.Seal(buffer, 0), nil
}

// UnmarshalBinary replaces s with a stored sampler. After an error s is unchanged.
func (s *Sampler) UnmarshalBinary(data []byte) error {
	reader := wire.Open(data, kind)
	read := readSampler(reader)
	if err := reader.Close(); err != nil {
		return fmt.Errorf("randomorder: reading a sampler: %w", err)
	}
	*s = *read
	return nil
}

func readSampler(reader *wire.Reader) *Sampler {
	seed, random, rate := reader.Fixed(8), reader.Fixed(8), math.Float64frombits(reader.Fixed(8))
	order := orderCheck{edgeEnds{reader.Fixed(8), reader.Fixed(8)}, edgeEnds{reader.Fixed(8), reader.Fixed(8)}, int64(reader.Fixed(8))}
	s, err := New(Options{seed, reader.Count(math.MaxInt32), reader.Count(maxLength)})
	if !reader.Require(err == nil && rate > 0 && rate <= s.rate, "the count, length or rate is out of range") {
		return nil
	}
	s.random, s.rate, s.order = random, rate, order
	s.edges, s.table.swept = readCounter(reader), reader.Count(math.MaxInt32)
	for range reader.Count(math.MaxInt32) {
		seen, came, id := readCounter(reader), readCounter(reader), reader.Text()
		hash := s.hash([]byte(id))
		if !reader.Require(s.table.find(name{[]byte(id), hash}) == absent, "a vertex comes twice") {
			return nil
		}
		s.table.add(vertex{id: id, hash: hash, seen: seen, came: came})
	}
	cohorts := reader.Count(64)
	starts := s.readCohort(reader)
	if s.starts = starts.trials; !reader.Require(starts.step == 0 && len(s.starts) <= s.room, "the starts are not valid") {
		return nil
	}
	s.reindex(reader, startsLane, &starts)
	var taken [lanes]bool
	for range cohorts {
		c := s.readCohort(reader)
		reader.Require(c.window > 0 && int64(c.step) == min(s.edges/c.window, int64(s.options.Length)), "a cohort is at the wrong step")
		if s.cohorts = append(s.cohorts, c); c.step < s.options.Length && reader.Require(!taken[c.lane()], "too many windows are open") {
			taken[c.lane()] = true
			s.reindex(reader, c.lane(), &c)
		}
	}
	return s
}

func readCounter(reader *wire.Reader) int64 {
	counter := reader.Uvarint()
	reader.Require(counter < 1<<60, "a counter is out of range")
	return int64(counter)
}

func (s *Sampler) readCohort(reader *wire.Reader) cohort {
	const leastTrialBytes = 8
	c, count := cohort{window: readCounter(reader), step: reader.Count(s.options.Length)}, reader.Count(maxTrials)
	if count == 0 || !reader.Holds(count*leastTrialBytes) || !reader.Require(len(s.table.vertices) > 0, "trials have no vertices") {
		return c
	}
	c.trials = make([]trial, count)
	for i := range c.trials {
		t := &c.trials[i]
		t.fresh, t.choices = uint8(reader.Count(1<<maxLength-1)), math.Float32frombits(uint32(reader.Count(math.MaxInt32)))
		t.since[1], t.since[2] = readCounter(reader), readCounter(reader)
		for j := range t.path {
			t.path[j] = int32(reader.Count(len(s.table.vertices) - 1))
		}
		reader.Require(t.isFresh(0), "a trial's first step is not fresh")
		for j, since := range t.since {
			reader.Require(since <= s.table.vertices[t.path[j]].seen, "a trial has seen more than its vertex")
		}
	}
	return c
}

// reindex finds the waiting trials again, and checks that those at one vertex are together.
func (s *Sampler) reindex(reader *wire.Reader, lane int, c *cohort) {
	s.table.index(lane, c.trials, c.step)
	for i, t := range c.trials {
		if t.isFresh(c.step) {
			run := s.table.vertices[t.path[c.step]].waiting[lane]
			reader.Require(int32(i) >= run.first, "the trials at a vertex are apart")
		}
	}
}
