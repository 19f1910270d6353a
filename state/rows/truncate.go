package rows

import (
	"errors"
	"math"
)

// A truncate travels in one partition, and the rows that it ends in all of them. So it goes by the
// events' times, and not by which partition happens to be read first. A window has its own use for
// the times, which need not rise, so under one a truncate ends the rows read so far.

func (in *Events) time(i int) int64 {
	if len(in.Times) == 0 {
		return 0
	}
	return in.Times[i]
}

// isTruncated is true of a row from before a truncate that was read already.
func (s *Store) isTruncated(table int, time int64) bool {
	return time > 0 && time < s.facts.Truncated[table]
}

func (s *Store) truncate(table int, until int64, emit Emit) error {
	if until <= 0 || s.options.Window > 0 {
		until = math.MaxInt64
	} else if s.facts.Truncated == nil {
		s.facts.Truncated = map[int]int64{table: until}
	} else {
		s.facts.Truncated[table] = max(s.facts.Truncated[table], until)
	}
	if err := s.do(s.spill); err != nil {
		return err
	}
	lower, upper := appendTableKey(nil, table), append(appendTableKey(nil, table), afterNames)
	return s.sweep(lower, upper, emit, func(key, value []byte) error {
		if time, _, err := splitRow(value); err != nil || time > until {
			return err
		}
		edge, err := s.unschedule(key, value)
		if err == nil {
			_, err = s.out.add(edge, -1)
		}
		return errors.Join(err, s.batch.Delete(key, nil))
	})
}
