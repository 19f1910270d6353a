package rows

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"
)

const (
	recentSlots = 1 << 20
	recentBytes = 16 << 20
)

// recent has the rows that were written since the last spill to the database. Beside Pebble's own
// memtable, a hash table finds a row several times faster and holds three times as many in the same
// memory, so that compaction has less to do.
type recent struct {
	seed maphash.Seed
	// A slot is zero, or has half of a key's hash above the position of its record in arena.
	slots []uint64
	arena []byte
	rows  int
}

func newRecent() *recent {
	// No record is at position zero. The spare room takes what a piece adds once the table is full.
	return &recent{seed: maphash.MakeSeed(), slots: make([]uint64, recentSlots), arena: make([]byte, 1, recentBytes+2*pieceBytes)}
}

func (r *recent) isFull() bool { return r.rows >= recentSlots/2 || len(r.arena) >= recentBytes }

func (r *recent) record(slot uint64) (key, value []byte) {
	data := r.arena[uint32(slot):]
	keySize, n := binary.Uvarint(data)
	valueSize, m := binary.Uvarint(data[n:])
	data = data[n+m:]
	return data[:keySize], data[keySize : keySize+valueSize]
}

// find returns the key's slot, or the empty one that it would take.
func (r *recent) find(key []byte) (slot *uint64, hashHalf uint64) {
	hash := maphash.Bytes(r.seed, key)
	for i := hash; ; i++ {
		if slot = &r.slots[i%recentSlots]; *slot == 0 {
			break
		} else if *slot>>32 != hash>>32 {
			continue
		}
		if found, _ := r.record(*slot); bytes.Equal(found, key) {
			break
		}
	}
	return slot, hash >> 32 << 32
}

// get returns a row's value, which is empty if the row was removed.
func (r *recent) get(key []byte) (value []byte, ok bool) {
	slot, _ := r.find(key)
	if *slot == 0 {
		return nil, false
	}
	_, value = r.record(*slot)
	return value, true
}

func (r *recent) put(key, value []byte) {
	slot, hashHalf := r.find(key)
	if *slot == 0 {
		r.rows++
	}
	*slot = hashHalf | uint64(len(r.arena))
	r.arena = binary.AppendUvarint(binary.AppendUvarint(r.arena, uint64(len(key))), uint64(len(value)))
	r.arena = append(append(r.arena, key...), value...)
}

// drain gives every row in order of key, and empties the table.
func (r *recent) drain(each func(key, value []byte) error) error {
	used := slices.DeleteFunc(r.slots, func(slot uint64) bool { return slot == 0 })
	defer func() { clear(used); r.arena, r.rows = r.arena[:1], 0 }()
	r.sort(used, 0)
	for _, slot := range used {
		if err := each(r.record(slot)); err != nil {
			return err
		}
	}
	return nil
}

// sort orders slots whose keys agree before depth. It puts the next four bytes in place of the hash
// and sorts the words, which spares a comparison its two trips to the arena.
func (r *recent) sort(slots []uint64, depth int) {
	const fewSlots, deepest = 8, 64
	if len(slots) <= fewSlots || depth >= deepest {
		slices.SortFunc(slots, func(a, b uint64) int {
			keyA, _ := r.record(a)
			keyB, _ := r.record(b)
			return bytes.Compare(keyA, keyB)
		})
		return
	}
	for i, slot := range slots {
		var next [4]byte
		key, _ := r.record(slot)
		copy(next[:], key[min(depth, len(key)):])
		slots[i] = uint64(binary.BigEndian.Uint32(next[:]))<<32 | uint64(uint32(slot))
	}
	slices.Sort(slots)
	for len(slots) > 0 {
		tied := 1
		for tied < len(slots) && slots[tied]>>32 == slots[0]>>32 {
			tied++
		}
		r.sort(slots[:tied], depth+4)
		slots = slots[tied:]
	}
}
