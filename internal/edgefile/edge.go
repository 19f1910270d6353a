package edgefile

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/edgewalk/edgewalk/schemas"
)

func (p *parser) addEdge(b *schemas.Batch, r *row, weight int64, deletes bool) error {
	l := p.layout
	var name, src, dst uint64
	var err error
	byID := p.upsert && l.columns.has(idRole)
	if byID {
		if name, err = p.pack(b, r, idRole); err != nil {
			return err
		}
	}
	if !byID || !deletes {
		if src, err = p.pack(b, r, srcRole); err != nil {
			return err
		}
		if dst, err = p.pack(b, r, dstRole); err != nil {
			return err
		}
	}
	op := schemas.Set
	if deletes {
		op = schemas.Remove
	}
	add := func(name, src, dst uint64) {
		switch {
		case !p.upsert:
			b.Add(src, dst, weight)
		case byID:
			b.AddRow(op, name, src, dst, max(weight, 0))
		default:
			b.AddRow(op, b.PackPair(src, dst), src, dst, max(weight, 0))
		}
	}
	add(name, src, dst)

	bothWays := l.mirror || l.gephi && bytes.EqualFold(r[directionRole], []byte("undirected"))
	if bothWays && !l.mirror && !p.noticed[gephiBothWays] {
		p.notice(gephiBothWays)
	}
	bothWays = bothWays && (l.sides || !bytes.Equal(r[srcRole], r[dstRole]))
	if byID && (l.mirror || l.gephi) {
		// The way back is a row of its own, which goes when the row stops being undirected.
		if name = b.PackPair(name, name); !bothWays {
			op = schemas.Remove
		}
		add(name, dst, src)
	} else if bothWays {
		add(name, dst, src)
	}
	return nil
}

const gephiBothWays = "a row whose type is Undirected counts both ways"

var endNames = [roles]string{srcRole: "source", dstRole: "target", idRole: "id"}

func (p *parser) pack(b *schemas.Batch, r *row, role role) (uint64, error) {
	id := plainID(r[role])
	switch {
	case len(id) == 0:
		return 0, fmt.Errorf("the %s is empty", endNames[role])
	case len(id) > schemas.MaxIDBytes:
		return 0, fmt.Errorf("the %s has %d bytes, past the limit of %d", endNames[role], len(id), schemas.MaxIDBytes)
	case p.layout.matrix != nil:
		index, err := strconv.ParseUint(string(id), 10, 63)
		if err != nil || index < 1 || index > p.layout.matrix.order {
			return 0, fmt.Errorf("the index %s is not from 1 to %d", quoted(id), p.layout.matrix.order)
		}
		if !p.layout.sides {
			return index, nil
		}
	case p.integerIDs && role != idRole:
		var err error
		if id, err = p.asInteger(id); err != nil {
			return 0, err
		}
	case p.doubts < mostDoubts:
		p.doubt(id)
	}
	if p.layout.sides && role != idRole {
		p.scratch = append(append(p.scratch[:0], "LR"[role]), id...)
		id = p.scratch
	}
	return b.Pack(id), nil
}
