package playback

import (
	"bytes"
	"context"
	"os"
	"slices"
)

// writeSize is how much is gathered before a write to a file.
const writeSize = 256 << 10

// writer makes one run. It starts in memory and, if it can create a file, moves there once it
// outgrows limit.
type writer struct {
	create func() (*os.File, error)
	limit  int
	run    run
	// buffer holds the run's bytes from run.size on.
	buffer  []byte
	partial []entry
}

// start begins a new run in the memory that the last one used.
func (w *writer) start() {
	w.run = run{path: "playback in memory"}
	w.buffer, w.partial = append(w.buffer[:0], format.Preamble()...), w.partial[:0]
}

// add takes entries that follow all those before.
func (w *writer) add(entries []entry) {
	for len(entries) > 0 {
		n := min(len(entries), chunkEntries-len(w.partial))
		if n == chunkEntries {
			w.addChunk(entries[:n])
		} else if w.partial = append(w.partial, entries[:n]...); len(w.partial) == chunkEntries {
			w.addChunk(w.partial)
			w.partial = w.partial[:0]
		}
		entries = entries[n:]
	}
}

func (w *writer) addChunk(entries []entry) {
	w.run.index = append(w.run.index, chunkStart{entries[0].key, w.run.size + int64(len(w.buffer))})
	w.run.entries += int64(len(entries))
	w.buffer = appendChunk(w.buffer, entries)
}

// end completes the run in the buffer.
func (w *writer) end(carried carries) {
	if len(w.partial) > 0 {
		w.addChunk(w.partial)
	}
	w.run.carried, w.run.chunksEnd = carried, w.run.size+int64(len(w.buffer))
	w.buffer = w.run.appendFooter(w.buffer)
	w.run.checksum = lastSum(w.buffer)
}

// inMemory returns the ended run, of which nothing went to a file.
func (w *writer) inMemory() *run {
	r := w.run
	r.data, r.size = bytes.NewReader(slices.Clone(w.buffer)), int64(len(w.buffer))
	return &r
}

// spill moves the buffer to the file, if the run is too large for memory.
func (w *writer) spill() error {
	if w.run.file == nil {
		if len(w.buffer) <= w.limit {
			return nil
		}
		file, err := w.create()
		if err != nil {
			return err
		}
		w.run.attach(file)
	}
	_, err := w.run.file.Write(w.buffer)
	w.run.size, w.buffer = w.run.size+int64(len(w.buffer)), w.buffer[:0]
	return err
}

// mergeRuns writes the sum of runs, to a file if it has more than limit bytes. If it fails, it
// leaves no file.
func mergeRuns(ctx context.Context, runs []*run, limit int, create func() (*os.File, error)) (_ *run, err error) {
	w := writer{create: create, limit: limit}
	w.buffer = make([]byte, 0, min(sizeOf(runs), 2*writeSize)+2*maxChunkSize)
	w.start()
	defer func() {
		if err != nil && w.run.file != nil {
			_, _ = w.run.file.Close(), os.Remove(w.run.path)
		}
	}()
	sum := sumOf(runs, everything)
	for {
		batch, err := sum.next()
		if err != nil {
			return nil, err
		} else if len(batch) == 0 {
			break
		} else if err := ctx.Err(); err != nil {
			return nil, err
		}
		if w.add(batch); len(w.buffer) >= writeSize {
			if err := w.spill(); err != nil {
				return nil, err
			}
		}
	}
	w.end(sum.carried)
	if err := w.spill(); err != nil {
		return nil, err
	}
	if w.run.file == nil {
		return w.inMemory(), nil
	}
	r := w.run
	return &r, nil
}
