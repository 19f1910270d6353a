package schemas

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// A row's name is stored on disk, so its form is fixed. A name of one part is that part's spelling,
// as an id is. Other names open with a byte that UTF-8 never has:
//
//	FF  for each part: its length (2 bytes, big-endian; FFFF for null), its spelling
//	FE  the SHA-256 of a name longer than MaxIDBytes
const (
	compoundName = 0xff
	hashedName   = 0xfe
	nullPart     = 0xffff
)

// AddRow appends an upsert event. The ends and the row are packed ids.
func (b *Batch) AddRow(op Op, row, src, dst uint64, weight int64) {
	b.Add(src, dst, weight)
	b.Ops, b.Rows = append(b.Ops, op), append(b.Rows, row)
}

// setRow removes a row whose weight is 0, since such an edge is not live.
func (b *Batch) setRow(row, src, dst uint64, weight int64) {
	op := Set
	if weight == 0 {
		op = Remove
	}
	b.AddRow(op, row, src, dst, weight)
}

// PackPair returns the name of a row that is named by its two ends, which are packed ids.
func (b *Batch) PackPair(src, dst uint64) uint64 {
	start := len(b.Text)
	b.Text = append(b.Text, compoundName)
	for _, id := range [...]uint64{src, dst} {
		part := len(b.Text)
		b.Text = closePart(b.AppendID(append(b.Text, 0, 0), id), part)
	}
	return b.closeName(start)
}

// closePart fills in the length of the part that opens at start.
func closePart(name []byte, start int) []byte {
	binary.BigEndian.PutUint16(name[start:], uint16(len(name)-start-2))
	return name
}

// closeName returns the word for the name that runs from start to the end of Text.
func (b *Batch) closeName(start int) uint64 {
	name := b.Text[start:]
	if number, ok := canonicalInteger(name); ok {
		b.Text = b.Text[:start]
		return number
	}
	if len(name) > MaxIDBytes {
		sum := sha256.Sum256(name)
		b.Text = append(append(b.Text[:start], hashedName), sum[:]...)
	}
	return textFlag | uint64(start)<<lengthBits | uint64(len(b.Text)-start)
}

// namedByEnds reports whether this record's row has no name but its source and target.
func (d *Decoder) namedByEnds(r *row) bool {
	if r == d.ownRow {
		return !d.namedByKey
	}
	return !d.namedByID && !d.namedByKey && (d.changes == nil || len(d.keys.key) == 0)
}

// packName returns the name of a row that is not named by its ends.
func (d *Decoder) packName(ctx context.Context, b *Batch, r *row) (uint64, error) {
	if !d.namedByID {
		return d.keys.packName(ctx, b)
	}
	return d.packID(b, &r.id)
}

// setRow gives a row its edge. A row with a null end holds none, so it is removed.
func (d *Decoder) setRow(ctx context.Context, b *Batch, r *row) error {
	byEnds := d.namedByEnds(r)
	hasEnds := r.src.Kind != field.Missing && r.dst.Kind != field.Missing
	if !byEnds && hasEnds && (r.src.Kind == field.Null || r.dst.Kind == field.Null) {
		return d.removeRow(ctx, b, r)
	}
	src, dst, err := d.packEnds(b, r)
	if err != nil {
		return err
	}
	weight, err := d.weightOf(&r.weight)
	if err != nil {
		return err
	}
	var name uint64
	if byEnds {
		name = b.PackPair(src, dst)
	} else if name, err = d.packName(ctx, b, r); err != nil {
		return err
	}
	if !d.keyCompared && d.notice != nil && d.row == r && d.namedByID && len(d.keys.key) > 0 {
		d.compareKey(ctx, b, name)
	}
	b.setRow(name, src, dst, weight)
	return nil
}

// removeRow takes the row's name from the record's key if the value does not have it.
func (d *Decoder) removeRow(ctx context.Context, b *Batch, r *row) (err error) {
	byEnds := d.namedByEnds(r)
	inValue := byEnds && r.src.Present() && r.dst.Present() || !byEnds && r.id.Present()
	if !inValue && (byEnds || d.namedByID) && len(d.keys.key) > 0 {
		if r, err = d.keys.row(ctx); err != nil {
			return err
		}
		if byEnds && !r.src.Present() {
			return fmt.Errorf("neither value nor key has %s and %s; if the key names the row, set input.fields.id=%s",
				r.src.path, r.dst.path, keyAsID)
		}
	}
	var name, src, dst uint64
	if !byEnds {
		name, err = d.packName(ctx, b, r)
	} else if src, dst, err = d.packEnds(b, r); err == nil {
		name = b.PackPair(src, dst)
	}
	if err == nil {
		b.AddRow(Remove, name, src, dst, 0)
	}
	return err
}

var emptyRow = newRow(new(field.Selection), Fields{})

func (d *Decoder) addTombstone(ctx context.Context, b *Batch) error {
	switch {
	case !d.upsert:
		return errors.New("the record is empty; a tombstone deletes only under input.semantics=upsert")
	case d.commits != nil, d.changes != nil && len(d.keys.key) == 0:
		return ErrPassedOver // the delete that it follows has done the work
	case len(d.keys.key) == 0:
		return errors.New("the record has neither a value nor a key")
	}
	if d.keyMismatch != "" {
		d.notice(d.keyMismatch)
		d.keyMismatch = ""
	}
	err := d.removeRow(ctx, b, emptyRow)
	if err != nil {
		err = fmt.Errorf("tombstone: %w", err)
	}
	return err
}
