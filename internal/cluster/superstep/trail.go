package superstep

import (
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/schemas"
)

// Walks are a run of the epoch's walks. The exported fields are the same on all workers.
type Walks struct {
	// Count is the number of walks in all, and Rounds the number of supersteps that they took.
	Count, Rounds int
	// Playbacks is the most that any one hub had, and Bytes the memory of all hubs' draws.
	Playbacks int
	Bytes     int64
	// Unknown has the starts that are not live.
	Unknown []string

	first, length int
	// paths has length+1 places for each walk, of which sizes says how many are used.
	paths     schemas.Batch
	sizes     []int32
	exhausted []bool
}

// Len returns how many walks this worker has.
func (w *Walks) Len() int { return len(w.sizes) }

// At returns the i-th of them, without its epoch.
func (w *Walks) At(i int) schemas.Walk {
	end := walk.DeadEnd
	if int(w.sizes[i]) > w.length {
		end = walk.Complete
	} else if w.exhausted[i] {
		end = walk.Exhausted
	}
	record := schemas.Walk{Index: int64(w.first + i), Path: make([]string, w.sizes[i]), End: end.String()}
	var short [64]byte
	for step := range record.Path {
		record.Path[step] = string(w.paths.AppendID(short[:0], w.paths.Ends[i*(w.length+1)+step]))
	}
	return record
}

// perHome is how many consecutive walks one worker gathers.
func (w *walking) perHome() int { return (w.count + w.mesh.Size - 1) / w.mesh.Size }

// note adds the walk's index, its size so far and the vertex to the trail.
func (w *walking) note(k walker) {
	if w.visits == nil {
		trail := &w.trails[k.index/w.perHome()]
		*trail = wire.AppendID(wire.AppendInt(wire.AppendInt(*trail, k.index%w.perHome()), k.steps+1), w.ids.Ends[k.at], w.ids.Text)
	}
}

// noteExhausted adds the walk's index and a size of 0.
func (w *walking) noteExhausted(k walker) {
	trail := &w.trails[k.index/w.perHome()]
	*trail = append(wire.AppendInt(*trail, k.index%w.perHome()), 0)
}

func (w *walking) gather(result *Walks) error {
	result.Count, result.Rounds, result.first = w.count, w.rounds, w.mesh.Self*w.perHome()
	count, places := max(0, min(w.perHome(), w.count-result.first)), w.options.Length+1
	result.sizes, result.exhausted, result.paths.Ends = make([]int32, count), make([]bool, count), make([]uint64, count*places)
	err := w.mesh.Exchange(func(to int) []byte { return w.trails[to] }, func(_ int, r *wire.Reader) {
		for paths := &result.paths; r.More(); {
			switch i, size := r.Below(count), r.Below(places+1); {
			case r.Err() != nil:
			case size == 0:
				result.exhausted[i] = true
			default:
				result.sizes[i] = max(result.sizes[i], int32(size))
				paths.Ends[i*places+size-1], paths.Text = wire.CopyID(paths.Text, r.ID(), r.Data)
			}
		}
	})
	if err == nil {
		result.Playbacks, result.Bytes, err = w.spent()
	}
	return err
}
