package schemas

import (
	"cmp"
	"context"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// row holds the fields of one edge, wherever in a record they lie.
type row struct {
	src, dst, weight, op, id column
}

func newRow(wanted *field.Selection, fields Fields, prefix ...string) *row {
	want := func(role, path string) column {
		named, path := path != "", cmp.Or(path, role)
		return column{Value: wanted.WantDotted(prefix, path), role: role, path: path, named: named}
	}
	r := &row{
		op: want("op", fields.Op), src: want("src", fields.Src), dst: want("dst", fields.Dst),
		weight: want("weight", fields.Weight), id: column{Value: new(field.Value)},
	}
	if fields.ID != "" {
		r.id = want("id", fields.ID)
	}
	return r
}

func (r *row) columns() [4]*column { return [4]*column{&r.src, &r.dst, &r.weight, &r.id} }

// addEvent appends a record that says for itself whether it inserts or deletes.
func (d *Decoder) addEvent(ctx context.Context, b *Batch, r *row) error {
	deletes, err := d.deletes(&r.op)
	switch {
	case err != nil:
		return err
	case d.upsert && deletes:
		return d.removeRow(ctx, b, r)
	case d.upsert:
		return d.setRow(ctx, b, r)
	}
	src, dst, err := d.packEnds(b, r)
	if err != nil {
		return err
	}
	weight, err := d.weightOf(&r.weight)
	if deletes {
		weight = -weight
	}
	if weight != 0 {
		b.Add(src, dst, weight)
	}
	return err
}

func (d *Decoder) packEnds(b *Batch, r *row) (src, dst uint64, err error) {
	if r.src.Kind == field.Int && r.dst.Kind == field.Int && r.src.Int|r.dst.Int >= 0 {
		return uint64(r.src.Int), uint64(r.dst.Int), nil
	}
	if src, err = d.packID(b, &r.src); err == nil {
		dst, err = d.packID(b, &r.dst)
	}
	return src, dst, err
}
