package rows

import (
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/cockroachdb/pebble/v2"
)

// Expire moves the window as an event of this time would.
func (s *Store) Expire(newest int64, emit Emit) error {
	if s.broken == nil {
		s.broken = s.advance(&Events{Times: []int64{newest}}, emit)
	}
	return s.broken
}

// Export is the content of a store at one moment, as events. It must be closed before the store is.
type Export struct {
	// Newest is the latest time that the window has seen, or the least int64.
	Newest int64

	frozen    *pebble.Snapshot
	tables    []string
	truncated map[int]int64
}

// Export freezes the present content. Another goroutine may read it while the store goes on.
func (s *Store) Export() (*Export, error) {
	if s.broken != nil {
		return nil, s.broken
	} else if err := s.do(s.spill); err != nil {
		return nil, err
	}
	e := &Export{Newest: math.MinInt64, frozen: s.db.NewSnapshot(), tables: slices.Clone(s.facts.Tables), truncated: maps.Clone(s.facts.Truncated)}
	if s.facts.Expired != math.MinInt64 {
		e.Newest = s.facts.Expired + int64((s.options.Window-1)/time.Millisecond) + 1
	}
	return e, nil
}

// Each gives the events that fill an empty store with the same content, a row or a group at a time.
// They are valid only during the call.
func (e *Export) Each(each func(table string, events *Events) error) error {
	for number, table := range e.tables {
		if time, ok := e.truncated[number]; ok {
			truncate := Events{Ends: []uint64{0, 0}, Weights: []int64{0}, Ops: []uint8{Truncate}, Rows: []uint64{0}, Times: []int64{time}}
			if err := each(table, &truncate); err != nil {
				return err
			}
		}
	}
	keys, err := e.frozen.NewIter(&pebble.IterOptions{LowerBound: []byte{groupTag}, UpperBound: []byte{rowTag + 1}})
	if err != nil {
		return err
	}
	var out changes
	var events Events
	for keys.First(); err == nil && keys.Valid(); keys.Next() {
		out.reset()
		events = Events{Ops: events.Ops[:0], Rows: events.Rows[:0], Times: events.Times[:0]}
		table := ""
		if keys.Key()[0] == groupTag {
			err = exportGroup(keys.Key(), keys.Value(), &out, &events)
		} else {
			table, err = e.exportRow(keys.Key(), keys.Value(), &out, &events)
		}
		if events.Ends, events.Weights, events.Text = out.ends, out.weights, out.text; err == nil {
			err = each(table, &events)
		}
	}
	return errors.Join(err, keys.Close())
}

func exportGroup(key, group []byte, out *changes, events *Events) (err error) {
	if len(key) < timeKeySize {
		return errRecord
	}
	for time := timeOfKey(key); ; {
		events.Times = append(events.Times, time)
		if group, err = out.add(group, 1); err != nil || len(group) == 0 {
			return err
		}
		step, n := binary.Uvarint(group)
		if n <= 0 {
			return errRecord
		}
		time, group = time+int64(step), group[n:]
	}
}

func (e *Export) exportRow(key, value []byte, out *changes, events *Events) (table string, err error) {
	number, n := binary.Uvarint(key[1:])
	if n <= 0 || number >= uint64(len(e.tables)) || len(key) < n+2 {
		return "", errRecord
	}
	switch sort, name := key[n+1], key[n+2:]; {
	case sort == textName:
		events.Rows, out.text = append(events.Rows, textFlag|uint64(len(name))), append(out.text, name...)
	case len(name) == 8:
		events.Rows = append(events.Rows, binary.BigEndian.Uint64(name))
	default:
		return "", errRecord
	}
	time, edge, err := splitRow(value)
	if err == nil {
		_, err = out.add(edge, 1)
	}
	events.Ops, events.Times = append(events.Ops, Set), append(events.Times, time)
	return e.tables[number], err
}

// Close lets go of the content.
func (e *Export) Close() error { return e.frozen.Close() }
