package rows

import (
	"errors"
	"runtime"
	"sync"

	"github.com/cockroachdb/pebble/v2"
)

// Once a table outgrows the cache, most of an upsert's time goes to reading the row that it replaces.
// Those reads are independent, so several goroutines share them.
const (
	mostFinders = 4
	// findAtOnce bounds the memory of the values found, and findAlone is too few to share.
	findAtOnce = 1024
	findAlone  = 64
)

// A finder looks up a stretch of the queued writes. In order of key, its iterator moves only forward.
type finder struct {
	stored *pebble.Iterator
	values []byte
	err    error
}

// lookup finds the values that queued writes will replace. It sees the database as it was at the
// first find since it was closed.
type lookup struct {
	finders [mostFinders]finder
	// old has the value of each write's row, empty if it has none, until the next find.
	old [findAtOnce][]byte
}

func (l *lookup) find(s *Store, writes []rowWrite) (err error) {
	finders := l.finders[:min(mostFinders, runtime.GOMAXPROCS(0), 1+len(writes)/findAlone)]
	var others sync.WaitGroup
	for i := len(finders) - 1; i >= 0; i-- {
		f, from, to := &finders[i], i*len(writes)/len(finders), (i+1)*len(writes)/len(finders)
		if i == 0 {
			f.err = f.find(s, writes[:to], l.old[:to])
		} else {
			others.Go(func() { f.err = f.find(s, writes[from:to], l.old[from:to]) })
		}
	}
	others.Wait()
	for i := range finders {
		err = errors.Join(err, finders[i].err)
	}
	return err
}

func (f *finder) find(s *Store, writes []rowWrite, old [][]byte) (err error) {
	if f.stored == nil {
		if f.stored, err = s.db.NewIter(&pebble.IterOptions{UseL6Filters: true}); err != nil {
			return err
		}
	}
	f.values = f.values[:0]
	for i, w := range writes {
		key := s.arena[w.key:w.value]
		value, isRecent := s.recent.get(key)
		if !isRecent && f.stored.SeekPrefixGE(key) {
			value = f.stored.Value()
		}
		// The next seek would forget an error, and the row would pass for a new one.
		if err := f.stored.Error(); err != nil {
			return err
		}
		f.values = append(f.values, value...)
		old[i] = f.values[len(f.values)-len(value):]
	}
	return nil
}

func (l *lookup) close() (err error) {
	for i := range l.finders {
		if f := &l.finders[i]; f.stored != nil {
			err, f.stored = errors.Join(err, f.stored.Close()), nil
		}
	}
	return err
}
