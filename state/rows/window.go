package rows

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"time"
)

// Turnstile events are stored in groups, sorted by time and filed under the earliest. Groups are
// small because one that straddles the window's edge is rewritten each time that moves.
const (
	groupEvents = 256
	groupBytes  = 16 << 10
)

// advance moves the window to the newest of the events, and takes back what falls out.
func (s *Store) advance(in *Events, emit Emit) error {
	if s.options.Window == 0 {
		return nil
	}
	newest, window := slices.Max(in.Times), int64((s.options.Window-1)/time.Millisecond)+1
	if newest < math.MinInt64+window || newest-window <= s.facts.Expired {
		return nil
	}
	tag, expire := byte(groupTag), s.expireGroup
	if s.options.Upsert {
		tag, expire = expiryTag, s.expireRow
	}
	// Starting after what has expired skips the tombstones that it left.
	lower := appendTimeKey(nil, tag, s.facts.Expired+1)
	s.facts.Expired = newest - window
	return s.sweep(lower, appendTimeKey(nil, tag, s.facts.Expired+1), emit, expire)
}

// admit stores and emits the turnstile events that are inside the window.
func (s *Store) admit(in *Events, emit Emit) error {
	s.order = s.order[:0]
	for i, time := range in.Times {
		if time > s.facts.Expired && in.Weights[i] != 0 {
			s.order = append(s.order, i)
		}
	}
	if !slices.IsSorted(in.Times) {
		slices.SortFunc(s.order, func(a, b int) int { return cmp.Or(cmp.Compare(in.Times[a], in.Times[b]), a-b) })
	}
	for rest := s.order; len(rest) > 0; {
		for len(rest) > 0 && !s.out.isFull() {
			taken, err := s.addGroup(in, rest[:min(len(rest), groupEvents)])
			if err != nil {
				return err
			}
			rest = rest[taken:]
		}
		if err := s.piece(emit, func() error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// addGroup makes a group of as many of the events as fit. Each edge but the last is followed by the
// time to the next, so that any tail of a group is a group.
func (s *Store) addGroup(in *Events, events []int) (taken int, err error) {
	group := s.arena[:0]
	for ; taken < len(events) && len(group) < groupBytes; taken++ {
		i := events[taken]
		if taken > 0 {
			group = binary.AppendUvarint(group, uint64(in.Times[i]-in.Times[events[taken-1]]))
		}
		start := len(group)
		group = in.appendEdge(group, i)
		if _, err := s.out.add(group[start:], 1); err != nil {
			return 0, err
		}
	}
	s.arena = group
	return taken, s.putGroup(in.Times[events[0]], group)
}

func (s *Store) putGroup(time int64, group []byte) error {
	s.facts.Groups++
	s.scratch = binary.BigEndian.AppendUint64(appendTimeKey(s.scratch[:0], groupTag, time), s.facts.Groups)
	return s.batch.Set(s.scratch, group, nil)
}

// expireGroup takes back a group's expired events, and files the rest as a new group.
func (s *Store) expireGroup(key, group []byte) (err error) {
	if len(key) < timeKeySize {
		return errRecord
	} else if err := s.batch.DeleteSized(key, uint32(len(group)), nil); err != nil {
		return err
	}
	time := timeOfKey(key)
	for time <= s.facts.Expired {
		if group, err = s.out.add(group, -1); err != nil || len(group) == 0 {
			return err
		}
		step, n := binary.Uvarint(group)
		if n <= 0 {
			return errRecord
		}
		time, group = time+int64(step), group[n:]
	}
	return s.putGroup(time, group)
}
