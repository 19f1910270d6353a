package state

import "github.com/edgewalk/edgewalk/algorithms/graph"

// PartSnapshot is a Part at one moment. It never changes.
type PartSnapshot struct {
	// Cut has sources by their number in the table, targets by their key, and no Live set.
	Cut *graph.Cut
	// Carried is what rows cannot hold: negative weights, and the part of one beyond int64.
	Carried        []graph.Changes
	Bytes, IDBytes int64

	names   spellings
	origins pages[uint16]
}

// Snapshot freezes the part.
func (p *Part) Snapshot() (*PartSnapshot, error) {
	if err := p.tidy(); err != nil {
		return nil, err
	}
	g := p.g
	s := &PartSnapshot{names: g.table.spellings.freeze(), origins: p.origins.freeze()}
	s.Bytes, s.IDBytes = p.Bytes()
	rows := make([]graph.Block, len(g.blocks))
	var hubs []graph.Hub
	for i := range g.blocks {
		b := &g.blocks[i]
		rows[i], s.Carried = b.rows, append(s.Carried, b.carried)
		for j := range b.hubs {
			b.hubs[j].shared = true
			hubs = append(hubs, b.hubs[j].Hub)
		}
	}
	s.Cut = graph.NewCut(g.table.size, nil, rows, hubs)
	return s, nil
}

// Key returns the key by which rows name a source.
func (s *PartSnapshot) Key(src graph.Vertex) uint32 {
	if key, literal := LiteralKey(s.names.id(src)); literal {
		return key
	}
	return src << 1
}

// ID returns the packed id of a key, with the text that it points into.
func (s *PartSnapshot) ID(key uint32) (id uint64, text []byte) {
	if key&1 != 0 {
		return uint64(key >> 1), nil
	}
	if id = s.names.id(key >> 1); id < textFlag {
		return id, nil
	}
	text = s.names.text(id)
	return textFlag | uint64(len(text)), text
}

// Origin returns the origin of a source's events, or -1 for a vertex that is only a target.
func (s *PartSnapshot) Origin(src graph.Vertex) int { return int(s.origins.get(src)) - 1 }

// Carried returns what rows cannot hold: negative weights, and the part of one beyond int64.
func (s *Snapshot) Carried() []graph.Changes { return s.carried }
