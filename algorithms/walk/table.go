package walk

import (
	"iter"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

const pageSize = 64

// table holds a value for some hubs, by their position in the cut. Its cost follows the hubs in use,
// so that a few walks on a large graph stay cheap. It is safe for concurrent use.
type table[T any] struct {
	pages []atomic.Pointer[[pageSize]atomic.Pointer[T]]
}

func newTable[T any](size int) *table[T] {
	return &table[T]{make([]atomic.Pointer[[pageSize]atomic.Pointer[T]], size/pageSize+1)}
}

func (t *table[T]) get(i int) *T {
	if page := t.pages[uint(i)/pageSize].Load(); page != nil {
		return page[uint(i)%pageSize].Load()
	}
	return nil
}

// add stores value unless the place is taken, and returns what is there.
func (t *table[T]) add(i int, value *T) *T {
	page := &t.pages[i/pageSize]
	if page.Load() == nil {
		page.CompareAndSwap(nil, new([pageSize]atomic.Pointer[T]))
	}
	place := &page.Load()[i%pageSize]
	place.CompareAndSwap(nil, value)
	return place.Load()
}

func (t *table[T]) remove(i int) {
	if page := t.pages[i/pageSize].Load(); page != nil {
		page[i%pageSize].Store(nil)
	}
}

func (t *table[T]) all() iter.Seq2[int, *T] {
	return func(yield func(int, *T) bool) {
		for p := range t.pages {
			page := t.pages[p].Load()
			for i := 0; page != nil && i < pageSize; i++ {
				if value := page[i].Load(); value != nil && !yield(p*pageSize+i, value) {
					return
				}
			}
		}
	}
}

// visits counts one walker's draws at each hub, by open addressing. A slot is hub+1 above the count.
type visits struct {
	slots []uint64
	used  int
}

// take returns how many draws the walker has had at the hub, and counts one more.
func (v *visits) take(hub int) int {
	if 2*v.used >= len(v.slots) {
		old := v.slots
		v.slots = make([]uint64, max(16, 2*len(old)))
		for _, slot := range old {
			if slot != 0 {
				*v.find(slot >> 32) = slot
			}
		}
	}
	slot := v.find(uint64(hub) + 1)
	if *slot == 0 {
		*slot = (uint64(hub) + 1) << 32
		v.used++
	}
	*slot++
	return int(uint32(*slot)) - 1
}

func (v *visits) find(key uint64) *uint64 {
	for i := key * mix.Golden >> 32; ; i++ {
		if slot := &v.slots[i&uint64(len(v.slots)-1)]; *slot == 0 || *slot>>32 == key {
			return slot
		}
	}
}

func (v *visits) reset() {
	if v.used > 0 {
		clear(v.slots)
		v.used = 0
	}
}

func (v *visits) all() iter.Seq2[int, int] {
	return func(yield func(hub, count int) bool) {
		for _, slot := range v.slots {
			if slot != 0 && !yield(int(slot>>32)-1, int(uint32(slot))) {
				return
			}
		}
	}
}
