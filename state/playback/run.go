package playback

import (
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var format = disk.Format{Magic: "EWPLAYBK", Version: 1}

const (
	pairSize    = 16
	trailerSize = 3*8 + disk.SumSize
)

// chunkStart is one line of a run's index.
type chunkStart struct {
	key    uint64
	offset int64
}

// run is an immutable list of entries in rising order of key, none of weight zero.
type run struct {
	data io.ReaderAt
	// file is data, or nil for a run in memory.
	file *os.File
	// path names the run in errors.
	path string
	size int64
	// checksum is the footer's. It ties the file to a manifest.
	checksum  uint32
	entries   int64
	index     []chunkStart
	chunksEnd int64
	carried   carries
	// sync remembers a failure, since a second fsync may claim success for pages that were lost.
	sync func() error

	// The folder's lock guards users, and the store's guards merging.
	users   int
	merging bool
}

func (r *run) attach(file *os.File) {
	r.data, r.file, r.path, r.sync = file, file, file.Name(), sync.OnceValue(file.Sync)
}

func (r *run) isEmpty() bool { return r.entries == 0 && len(r.carried) == 0 }

// chunkEnd returns the offset at which the i-th chunk ends.
func (r *run) chunkEnd(i int) int64 {
	if i+1 < len(r.index) {
		return r.index[i+1].offset
	}
	return r.chunksEnd
}

func (r *run) readAt(data []byte, offset int64) error {
	_, err := r.data.ReadAt(data, offset)
	if errors.Is(err, io.EOF) {
		return disk.Damaged(r.path, "it is cut short")
	}
	return err
}

// appendFooter appends all that follows the chunks.
func (r *run) appendFooter(data []byte) []byte {
	start, word := len(data), binary.LittleEndian.AppendUint64
	for _, chunk := range r.index {
		data = word(word(data, chunk.key), uint64(chunk.offset))
	}
	for _, key := range slices.Sorted(maps.Keys(r.carried)) {
		data = word(word(data, key), uint64(r.carried[key]))
	}
	data = word(word(word(data, uint64(r.entries)), uint64(len(r.index))), uint64(len(r.carried)))
	return disk.Seal(data, start)
}

func lastSum(sealed []byte) uint32 {
	return binary.LittleEndian.Uint32(sealed[len(sealed)-disk.SumSize:])
}

// readFooter fills in a run of which only data, path and size are known.
func (r *run) readFooter() error {
	var preamble [disk.PreambleSize]byte
	if err := r.readAt(preamble[:], 0); err != nil {
		return err
	}
	if err := format.Check(r.path, preamble[:]); err != nil {
		return err
	}
	room := r.size - disk.PreambleSize - trailerSize
	if room < 0 {
		return disk.Damaged(r.path, "it is cut short")
	}
	var trailer [trailerSize]byte
	if err := r.readAt(trailer[:], r.size-trailerSize); err != nil {
		return err
	}
	word := binary.LittleEndian.Uint64
	entries, chunks, carryCount := word(trailer[:]), word(trailer[8:]), word(trailer[16:])
	if pairs := uint64(room / pairSize); chunks > pairs || carryCount > pairs-chunks || entries > chunks*chunkEntries {
		return disk.Damaged(r.path, "its index does not fit in it")
	}
	footer := make([]byte, (chunks+carryCount)*pairSize+trailerSize)
	r.entries, r.chunksEnd = int64(entries), r.size-int64(len(footer))
	if err := r.readAt(footer, r.chunksEnd); err != nil {
		return err
	}
	if _, ok := disk.Unseal(footer); !ok {
		return disk.Damaged(r.path, "the checksum of its index is wrong")
	}
	r.checksum, r.index, r.carried = lastSum(footer), make([]chunkStart, chunks), carries{}
	for i := range r.index {
		r.index[i], footer = chunkStart{word(footer), int64(word(footer[8:]))}, footer[pairSize:]
	}
	for range carryCount {
		r.carried[word(footer)], footer = int64(word(footer[8:])), footer[pairSize:]
	}
	for i, chunk := range r.index {
		if end := r.chunkEnd(i); chunk.offset < disk.PreambleSize || end <= chunk.offset || end-chunk.offset > maxChunkSize {
			return disk.Damaged(r.path, "its index is out of order")
		}
	}
	return nil
}

// verify reads all of a run's chunks, and passes their entries on.
func (r *run) verify(each func([]entry)) error {
	chunks := newCursor(r, everything)
	var count int64
	var last uint64
	for {
		batch, err := chunks.next()
		if err != nil {
			return err
		} else if len(batch) == 0 {
			break
		}
		for _, e := range batch {
			if e.weight == 0 || count > 0 && e.key <= last {
				return disk.Damaged(r.path, "its entries are out of order")
			}
			count, last = count+1, e.key
		}
		each(batch)
	}
	if count != r.entries {
		return disk.Damaged(r.path, "it has the wrong number of entries")
	}
	return nil
}
