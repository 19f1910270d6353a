package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state/rows"
)

type result struct {
	Events               int
	FillRate, ChangeRate float64
	PeakBytes            float64

	cpuSeconds float64
}

// target is a store under trial. It gives the rows that it holds, or -1 if it cannot know.
type target struct {
	apply func(rows.Events) error
	rows  func() int
	close func() error
}

func openEdgewalk(dir string) (target, error) {
	store, err := rows.Open(dir, rows.Manifest{}, rows.Options{Upsert: true})
	var total int64
	emit := func(_ []uint64, weights []int64, _ []byte) error {
		for _, weight := range weights {
			total += weight
		}
		return nil
	}
	return target{
		apply: func(in rows.Events) error { return store.Apply("follows", in, emit) },
		rows:  func() int { return int(total / graph.Unit) },
		close: func() error { return store.Close() },
	}, err
}

type quietLogger struct{ pebble.Logger }

func (quietLogger) Infof(string, ...any) {}

// openPebble gives Pebble with its defaults and no log. It only writes, and never looks a row up.
func openPebble(dir string) (target, error) {
	db, err := pebble.Open(dir, &pebble.Options{DisableWAL: true, Logger: quietLogger{pebble.DefaultLogger}})
	if err != nil {
		return target{}, err
	}
	batch := db.NewBatch()
	var key, value []byte
	apply := func(in rows.Events) (err error) {
		defer batch.Reset()
		for i, row := range in.Rows {
			key = binary.BigEndian.AppendUint64(key[:0], row)
			if in.Ops[i] == rows.Remove {
				err = batch.Delete(key, nil)
			} else {
				value = binary.AppendUvarint(binary.AppendUvarint(value[:0], in.Ends[2*i]), in.Ends[2*i+1])
				err = batch.Set(key, value, nil)
			}
			if err != nil {
				return err
			}
		}
		return batch.Commit(pebble.NoSync)
	}
	return target{apply, func() int { return -1 }, db.Close}, nil
}

// feed makes the events. Rows' names are scattered, which is the worst case for both stores.
type feed struct {
	rng     *rand.Rand
	present []uint64
	rows    int
}

func (f *feed) add(in *rows.Events, row int, op uint8) {
	in.Rows, in.Ops = append(in.Rows, uint64(row)*0x9E3779B97F4A7C15>>1), append(in.Ops, op)
	in.Ends, in.Weights = append(in.Ends, f.rng.Uint64N(1e6), f.rng.Uint64N(1e6)), append(in.Weights, graph.Unit)
	word, bit := &f.present[row/64], uint64(1)<<(row%64)
	if was := *word&bit != 0; op == rows.Set && !was {
		*word, f.rows = *word|bit, f.rows+1
	} else if op == rows.Remove && was {
		*word, f.rows = *word&^bit, f.rows-1
	}
}

// send gives the target n events in batches, and returns how many it took a second.
func send(to target, n int, add func(in *rows.Events, i int)) (rate float64, err error) {
	var in rows.Events
	began := time.Now()
	for i := 0; i < n && err == nil; i++ {
		if add(&in, i); len(in.Rows) == *batchSize || i == n-1 {
			err = to.apply(in)
			in = rows.Events{Ends: in.Ends[:0], Weights: in.Weights[:0], Ops: in.Ops[:0], Rows: in.Rows[:0]}
		}
	}
	return float64(n) / time.Since(began).Seconds(), err
}

// runTrial fills a table, and then moves the edges of random rows and removes one in ten.
func runTrial() (err error) {
	size, err := strconv.Atoi(*sizes)
	open := map[string]func(string) (target, error){"edgewalk": openEdgewalk, "pebble": openPebble}[*trialOf]
	if err != nil || size < 1 || open == nil {
		return errors.New("a trial needs edgewalk or pebble, and one number of rows above 0")
	}
	folder, err := os.MkdirTemp(*dir, "edgewalk-upsert-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	store, err := open(folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.close()) }()

	f, r := feed{rng: rand.New(rand.NewPCG(1, 1)), present: make([]uint64, size/64+1)}, result{Events: size + *changes}
	if r.FillRate, err = send(store, size, func(in *rows.Events, i int) { f.add(in, i, rows.Set) }); err != nil {
		return err
	}
	r.ChangeRate, err = send(store, *changes, func(in *rows.Events, i int) {
		op := rows.Set
		if i%10 == 0 {
			op = rows.Remove
		}
		f.add(in, f.rng.IntN(size), op)
	})
	if err != nil {
		return err
	} else if held := store.rows(); held >= 0 && held != f.rows {
		return fmt.Errorf("the changes add up to %d rows, not %d", held, f.rows)
	}
	r.PeakBytes = peakResident()
	return json.NewEncoder(os.Stdout).Encode(r)
}

// peakResident is zero on systems other than Linux.
func peakResident() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	_, _ = fmt.Sscan(line, &kilobytes)
	return kilobytes * 1024
}
