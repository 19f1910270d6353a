package memlimit

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// Garbage may take an eighth of the live heap, or leastHeadroom if that is more.
	headroomShare = 8
	leastHeadroom = 8 << 20
)

var tightenOnce sync.Once

// Tighten makes the collector run well before the heap has doubled, unless GOGC is set. The graph is
// held in arrays without pointers, so a collection is cheap however large it is.
func Tighten() {
	if os.Getenv("GOGC") == "" {
		tightenOnce.Do(func() { retune(struct{}{}) })
	}
}

// retune runs again after each collection.
func retune(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new([32]byte), retune, struct{}{})
}

func gcPercent(live uint64) int {
	// The runtime's smallest heap is 4 MiB times this percentage.
	const smallest = 4 << 20
	return int(100 * max(leastHeadroom, live/headroomShare) / max(live, smallest))
}
