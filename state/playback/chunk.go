package playback

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// A chunk holds the gaps between its keys in one to eight bytes each. Their lengths and the weights'
// signs stand apart, four bits an entry, so that decoding has no branch to mispredict. Weights other
// than ±Unit follow as exceptions.
const (
	chunkEntries = 1024
	countSize    = 2
	// maxChunkSize allows each entry its tag, its gap, and an exception's place and weight.
	maxChunkSize = countSize + chunkEntries*(1+8+2+binary.MaxVarintLen64) + disk.SumSize
	// overread is how far past a chunk's end the word-sized loads and stores may reach.
	overread = 16

	lengthMask  = 7
	negativeBit = 8
)

// gapMasks and unitWeights are indexed by an entry's tag.
var gapMasks, unitWeights = func() (masks [16]uint64, weights [16]int64) {
	for tag := range masks {
		masks[tag], weights[tag] = ^uint64(0)>>(56-8*(tag&lengthMask)), graph.Unit
		if tag&negativeBit != 0 {
			weights[tag] = -graph.Unit
		}
	}
	return masks, weights
}()

// appendChunk encodes from 1 to chunkEntries entries. The first key is left to the index.
func appendChunk(data []byte, entries []entry) []byte {
	start := len(data)
	data = slices.Grow(data, maxChunkSize+overread)
	data = binary.LittleEndian.AppendUint16(data, uint16(len(entries)))
	tagsSize := (len(entries) + 1) / 2
	room := data[len(data):cap(data)]
	data = data[:len(data)+tagsSize+packKeys(room[:tagsSize], room[tagsSize:], entries)]

	previous := 0
	for place := skipUnits(entries, 0); place < len(entries); place = skipUnits(entries, place+1) {
		head, weight := uint64(place-previous)<<1, entries[place].weight
		if weight%graph.Unit == 0 {
			head, weight = head|1, weight/graph.Unit
		}
		data, previous = binary.AppendVarint(binary.AppendUvarint(data, head), weight), place
	}
	return disk.Seal(data, start)
}

// skipUnits returns the first place, from i on, whose weight is not ±Unit. It is not inlined, so
// that its loop keeps its registers.
//
//go:noinline
func skipUnits(entries []entry, i int) int {
	for skipped, e := range entries[i:] {
		if sign := e.weight >> 63; (e.weight^sign)-sign != graph.Unit {
			return i + skipped
		}
	}
	return len(entries)
}

func packKeys(tags, gaps []byte, entries []entry) (size int) {
	previous := entries[0].key
	for pair := range tags {
		e := entries[2*pair]
		extra := (bits.Len64(e.key-previous|1) - 1) >> 3
		binary.LittleEndian.PutUint64(gaps[size:size+8], e.key-previous)
		size, previous = size+extra+1, e.key
		tag := extra | int(e.weight>>63)&negativeBit
		if 2*pair+1 < len(entries) {
			e = entries[2*pair+1]
			extra = (bits.Len64(e.key-previous|1) - 1) >> 3
			binary.LittleEndian.PutUint64(gaps[size:size+8], e.key-previous)
			size, previous = size+extra+1, e.key
			tag |= (extra | int(e.weight>>63)&negativeBit) << 4
		}
		tags[pair] = byte(tag)
	}
	return size
}

// decodeChunk fills out, which has room for chunkEntries, from a chunk with overread bytes of
// capacity to spare.
func decodeChunk(out *[chunkEntries]entry, data []byte, first uint64) (entries []entry, ok bool) {
	if data, ok = disk.Unseal(data); !ok || len(data) < countSize {
		return nil, false
	}
	count := int(binary.LittleEndian.Uint16(data))
	gapsStart := countSize + (count+1)/2
	if count == 0 || count > chunkEntries || gapsStart > len(data) {
		return nil, false
	}
	size := unpackKeys(out, data[countSize:gapsStart], data[gapsStart:len(data)+overread], first)
	if size < 0 {
		return nil, false
	}
	// An odd count's last tag is padding, which was read as a gap of one byte.
	if size -= count % 2; gapsStart+size > len(data) {
		return nil, false
	}
	return out[:count], applyExceptions(out[:count], data[gapsStart+size:])
}

func unpackKeys(out *[chunkEntries]entry, tags, gaps []byte, key uint64) (size int) {
	for pair, both := range tags {
		if size+16 > len(gaps) {
			return -1
		}
		window := (*[16]byte)(gaps[size : size+16])
		low, high := both&15, both>>4
		second := int(low&lengthMask) + 1
		key += binary.LittleEndian.Uint64(window[:]) & gapMasks[low]
		out[2*pair&(chunkEntries-1)] = entry{key, unitWeights[low]}
		key += binary.LittleEndian.Uint64(window[second:second+8]) & gapMasks[high]
		out[(2*pair+1)&(chunkEntries-1)] = entry{key, unitWeights[high]}
		size += second + int(high&lengthMask) + 1
	}
	return size
}

func applyExceptions(entries []entry, data []byte) bool {
	for place := uint64(0); len(data) > 0; {
		head, n := binary.Uvarint(data)
		if n <= 0 {
			return false
		}
		weight, m := binary.Varint(data[n:])
		if place += head >> 1; m <= 0 || place >= uint64(len(entries)) {
			return false
		}
		if head&1 != 0 {
			weight *= graph.Unit
		}
		entries[place].weight, data = weight, data[n+m:]
	}
	return true
}
