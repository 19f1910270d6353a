package superstep

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
)

// findOwners returns the worker of each slot.
func (v *View) findOwners(layout Layout) ([]uint16, error) {
	homes := make([]uint16, len(v.keys))
	for slot, key := range v.keys {
		homes[slot] = uint16(layout.home(v.frozen.ID(key)))
	}
	if !layout.Keyed {
		return homes, nil
	}
	return v.askHomes(layout, homes)
}

// home is the worker that an id hashes to.
func (l Layout) home(id uint64, text []byte) int {
	return l.Owners[wire.Share(id, text, len(l.Owners))]
}

// askHomes finds owners where the producers' partitioner chose them. Each worker tells the home of
// each of its sources that it has it. A home owns what nobody claims, and a second claim breaks the promise.
func (v *View) askHomes(layout Layout, homes []uint16) ([]uint16, error) {
	claims := make([][]byte, v.mesh.Size)
	for src := range graph.Vertex(v.frozen.Cut.Size) {
		if v.frozen.Origin(src) >= 0 {
			id, text := v.frozen.ID(v.frozen.Key(src))
			home := layout.home(id, text)
			claims[home] = wire.AppendID(claims[home], id, text)
		}
	}
	holders := map[string]int{}
	var twice []byte
	err := v.mesh.Exchange(func(to int) []byte { return claims[to] }, func(from int, r *wire.Reader) {
		for r.More() {
			id := r.RawID()
			if _, claimed := holders[string(id)]; claimed {
				twice = id
			}
			holders[string(id)] = from
		}
	})
	if err != nil {
		return nil, err
	}

	questions, answers := v.bySlotOwner(homes, -1), make([][]byte, v.mesh.Size)
	err = v.mesh.Exchange(func(to int) []byte { return v.appendIDs(nil, questions[to]) }, func(from int, r *wire.Reader) {
		for answers[from] = wire.AppendBytes(nil, twice); r.More(); {
			holder, claimed := holders[string(r.RawID())]
			if !claimed {
				holder = v.mesh.Self
			}
			answers[from] = wire.AppendInt(answers[from], holder)
		}
	})
	if err != nil {
		return nil, err
	}
	err = v.mesh.Exchange(func(to int) []byte { return answers[to] }, func(from int, r *wire.Reader) {
		if id := r.Bytes(); len(id) > 0 {
			twice = id
		}
		for _, slot := range questions[from] {
			homes[slot] = uint16(r.Below(v.mesh.Size))
		}
	})
	if err == nil && twice != nil {
		id := (&wire.Reader{Data: twice}).ID()
		err = &state.OriginError{Source: string((&schemas.Batch{Text: twice}).AppendID(nil, id))}
	}
	return homes, err
}

// bySlotOwner lists the slots of each worker but one.
func (v *View) bySlotOwner(owners []uint16, except int) [][]uint32 {
	lists := make([][]uint32, v.mesh.Size)
	for slot, owner := range owners {
		if int(owner) != except {
			lists[owner] = append(lists[owner], uint32(slot))
		}
	}
	return lists
}

func (v *View) appendIDs(data []byte, slots []uint32) []byte {
	for _, slot := range slots {
		id, text := v.frozen.ID(v.keys[slot])
		data = wire.AppendID(data, id, text)
	}
	return data
}

// link tells each owner which of its vertices this worker has edges to, and with what weight. That is
// how a vertex with no out-edges becomes live. It returns owners with those vertices added.
func (v *View) link(owners []uint16) ([]uint16, error) {
	self := v.mesh.Self
	for slot, key := range v.keys {
		if key&1 == 0 && int(owners[slot]) == self {
			id, text := v.frozen.ID(key)
			v.byText[string(wire.AppendID(nil, id, text))] = uint32(slot)
		}
	}
	outgoing := v.bySlotOwner(owners, self)
	v.incoming = make([][]uint32, v.mesh.Size)
	err := v.mesh.Exchange(func(to int) (message []byte) {
		for i, slot := range outgoing[to] {
			message = appendWeight(v.appendIDs(message, outgoing[to][i:i+1]), v.inWeight[slot])
		}
		return message
	}, func(from int, r *wire.Reader) {
		for r.More() {
			slot := v.slotOfRaw(r.RawID())
			v.incoming[from] = append(v.incoming[from], slot)
			v.inWeight[slot] += readWeight(r)
		}
	})
	return append(owners, slices.Repeat([]uint16{uint16(self)}, len(v.keys)-len(owners))...), err
}

func (v *View) slotOfRaw(raw []byte) uint32 {
	if key, literal := state.LiteralKey((&wire.Reader{Data: raw}).ID()); literal {
		return v.slot(key)
	}
	slot, known := v.byText[string(raw)]
	if !known {
		slot = uint32(len(v.keys))
		v.byText[string(raw)], v.keys, v.inWeight = slot, append(v.keys, noKey), append(v.inWeight, 0)
	}
	return slot
}

// appendWeight writes a whole number of plain edges as that, and any other weight as 0 and a float.
func appendWeight(data []byte, weight float64) []byte {
	if edges := int(weight / graph.Unit); edges > 0 && float64(edges)*graph.Unit == weight {
		return wire.AppendInt(data, edges)
	}
	return wire.AppendFloat(append(data, 0), weight)
}

func readWeight(r *wire.Reader) float64 {
	if edges := r.Uvarint(); edges > 0 {
		return float64(edges) * graph.Unit
	}
	return r.Float()
}

// arrange puts the slots, which were numbered as they came, in the order that View describes.
func (v *View) arrange(owners []uint16) {
	to, order := slices.Repeat([]uint32{noKey}, len(v.keys)), make([]uint32, 0, len(v.keys))
	place := func(slot uint32) {
		if to[slot] == noKey {
			to[slot], order = uint32(len(order)), append(order, slot)
		}
	}
	for _, src := range v.sources {
		place(v.slot(v.frozen.Key(src)))
	}
	for i := range v.hubs {
		place(v.slot(v.frozen.Key(v.hubs[i].Vertex)))
	}
	lists := v.bySlotOwner(owners, -1)
	for _, slot := range lists[v.mesh.Self] {
		place(slot)
	}
	for _, list := range lists {
		v.remote = append(v.remote, len(order))
		for _, slot := range list {
			place(slot)
		}
	}
	v.remote = append(v.remote, len(order))

	renumber := func(lists ...[]uint32) {
		for _, list := range lists {
			for i, slot := range list {
				list[i] = to[slot]
			}
		}
	}
	renumber(v.incoming...)
	for i := range v.blocks {
		renumber(v.blocks[i].Plain, v.blocks[i].Weighted)
	}
	for i := range v.hubs {
		renumber(v.hubs[i].targets)
	}
	v.slots.renumber(to)
	v.keys, v.inWeight = permuted(v.keys, order), permuted(v.inWeight, order[:v.owned()])
	v.spellOwned(to)
}

func permuted[T any](values []T, order []uint32) []T {
	result := make([]T, len(order))
	for i, from := range order {
		result[i] = values[from]
	}
	return result
}

func (v *View) spellOwned(to []uint32) {
	v.ids.Ends = make([]uint64, v.owned())
	for slot, key := range v.keys[:v.owned()] {
		v.ids.Ends[slot] = uint64(key >> 1)
	}
	for raw, slot := range v.byText {
		r := wire.Reader{Data: []byte(raw)}
		v.byText[raw] = to[slot]
		v.ids.Ends[to[slot]], v.ids.Text = wire.CopyID(v.ids.Text, r.ID(), r.Data)
	}
}
