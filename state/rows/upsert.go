package rows

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
)

// rowWrite is a row's key, arena[key:value], and its new value, arena[value:end]. An empty value
// removes the row.
type rowWrite struct{ key, value, end int32 }

func (s *Store) upsert(table int, in *Events, emit Emit) error {
	for i, op := range in.Ops {
		if op != Truncate {
			s.queue(table, in, i)
		}
		if op == Truncate || i == len(in.Ops)-1 || len(s.writes) == pieceChanges || len(s.arena) >= pieceBytes {
			if err := s.writeQueued(emit); err != nil {
				return err
			}
		}
		if op == Truncate {
			if err := s.truncate(table, in.time(i), emit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) queue(table int, in *Events, i int) {
	w := rowWrite{key: int32(len(s.arena))}
	s.arena = in.appendRowKey(s.arena, table, i)
	w.value = int32(len(s.arena))
	if time := in.time(i); in.Ops[i] == Set && in.Weights[i] != 0 && time > s.facts.Expired && !s.isTruncated(table, time) {
		s.arena = in.appendEdge(binary.AppendVarint(s.arena, time), i)
	}
	w.end = int32(len(s.arena))
	s.writes = append(s.writes, w)
}

// writeQueued applies the last queued write to each row.
func (s *Store) writeQueued(emit Emit) error {
	key := func(w rowWrite) []byte { return s.arena[w.key:w.value] }
	slices.SortFunc(s.writes, func(a, b rowWrite) int {
		if order := bytes.Compare(key(a), key(b)); order != 0 {
			return order
		}
		return cmp.Compare(b.key, a.key)
	})
	s.writes = slices.CompactFunc(s.writes, func(a, b rowWrite) bool { return bytes.Equal(key(a), key(b)) })
	for rest := s.writes; len(rest) > 0; {
		err := s.piece(emit, func() (err error) {
			for err == nil && len(rest) > 0 && !s.out.isFull() {
				// A write makes up to two changes, and what is found past the piece's end is wasted.
				found := rest[:min(len(rest), findAtOnce, findAlone+(pieceChanges-len(s.out.weights))/2)]
				err = s.lookup.find(s, found)
				for i := 0; err == nil && i < len(found) && !s.out.isFull(); i, rest = i+1, rest[1:] {
					err = s.replace(key(found[i]), s.lookup.old[i], s.arena[found[i].value:found[i].end])
				}
			}
			return errors.Join(err, s.lookup.close())
		})
		if err != nil {
			return err
		}
	}
	s.writes, s.arena = s.writes[:0], s.arena[:0]
	return nil
}

// replace changes a row's value. An empty one stands for no row.
func (s *Store) replace(key, old, value []byte) error {
	if bytes.Equal(old, value) {
		return nil
	}
	var oldEdge, edge []byte
	var err error
	if len(old) > 0 {
		if oldEdge, err = s.unschedule(key, old); err != nil {
			return err
		}
	}
	if s.recent.put(key, value); len(value) > 0 {
		edge, err = s.schedule(key, value)
	}
	if bytes.Equal(oldEdge, edge) {
		return err
	}
	if err == nil && len(oldEdge) > 0 {
		_, err = s.out.add(oldEdge, -1)
	}
	if err == nil && len(edge) > 0 {
		_, err = s.out.add(edge, 1)
	}
	return err
}

// schedule files a row under its time, if there is a window, and returns its edge. The entry repeats
// the edge, so that expiry needs no lookup.
func (s *Store) schedule(key, value []byte) (edge []byte, err error) {
	time, edge, err := splitRow(value)
	if err != nil || s.options.Window == 0 {
		return edge, err
	}
	return edge, s.batch.Set(s.expiryKey(time, key), edge, nil)
}

// unschedule undoes schedule.
func (s *Store) unschedule(key, value []byte) (edge []byte, err error) {
	time, edge, err := splitRow(value)
	if err != nil || s.options.Window == 0 {
		return edge, err
	}
	return edge, s.batch.Delete(s.expiryKey(time, key), nil)
}

func (s *Store) expiryKey(time int64, rowKey []byte) []byte {
	s.scratch = append(appendTimeKey(s.scratch[:0], expiryTag, time), rowKey...)
	return s.scratch
}

func (s *Store) expireRow(key, edge []byte) error {
	if len(key) <= timeKeySize {
		return errRecord
	}
	s.recent.put(key[timeKeySize:], nil)
	_, err := s.out.add(edge, -1)
	return errors.Join(err, s.batch.Delete(key, nil))
}

// spill moves the recent rows into the database.
func (s *Store) spill() error {
	if s.recent == nil || s.recent.rows == 0 {
		return nil
	}
	return s.ingest(s.recent.drain)
}
