package state

import "github.com/edgewalk/edgewalk/algorithms/graph"

// HubFilter turns the events of a rewind into changes to the hubs of a snapshot.
type HubFilter struct {
	snapshot *Snapshot
	// hubs holds the hubs' ids alone. It is small, and most events go no further.
	hubs    index
	lookups lookups
	ids     []uint64
	changes graph.Changes
}

// HubFilter returns a filter for one goroutine.
func (s *Snapshot) HubFilter() *HubFilter {
	f := &HubFilter{snapshot: s, hubs: newIndex(2 * len(s.hubs))}
	for i := range s.hubs {
		v := s.hubs[i].Vertex
		f.hubs.place(slotOf(f.hubs.storedTag(&s.Names.spellings, v), v))
	}
	return f
}

// Changes takes columns as Graph.Apply does. The result is valid until the next call.
//
// An event whose target is no longer known is dropped: such events add up to nothing.
func (f *HubFilter) Changes(ends []uint64, weights []int64, text []byte) graph.Changes {
	names := f.snapshot.Names
	f.changes.Reset()
	f.ids = f.ids[:0]
	for i, weight := range weights {
		src, dst := ends[2*i], ends[2*i+1]
		forward := f.note(src, dst, weight, text, absent)
		if f.snapshot.options.Undirected {
			f.note(dst, src, weight, text, forward)
		}
	}

	index, keys, kept := names.indexed(), f.changes.Keys, 0
	for first := 0; first < len(f.ids); first += lookahead {
		ids := f.ids[first:min(first+lookahead, len(f.ids))]
		for i, dst := range f.lookups.findMost(index, &names.spellings, ids, text) {
			if dst == absent {
				dst, _ = index.find(&names.spellings, f.lookups.tags[i], ids[i], text)
			}
			if dst != absent {
				keys[kept], f.changes.Weights[kept] = keys[first+i]|uint64(dst), f.changes.Weights[first+i]
				kept++
			}
		}
	}
	return graph.Changes{Keys: keys[:kept], Weights: f.changes.Weights[:kept]}
}

// note keeps the event if src is a hub other than except, and returns that hub.
func (f *HubFilter) note(src, dst uint64, weight int64, text []byte, except graph.Vertex) graph.Vertex {
	v, _ := f.hubs.find(&f.snapshot.Names.spellings, f.hubs.tag(src, text), src, text)
	if v != absent && v != except {
		f.changes.Add(graph.EdgeKey(v, 0), weight)
		f.ids = append(f.ids, dst)
	}
	return v
}
