package schemas

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// debezium holds the fields of a change event. An envelope has the row before and after the change.
// A flattened event is the row itself, and marks a delete in __op or __deleted.
type debezium struct {
	wrapper                 connectWrapper
	op, hasBefore, hasAfter *field.Value
	source                  *field.Value
	before, after, flat     *row
	flatOp, flatDeleted     *field.Value
	// softDeletes says that a column of the row holds a word for insert or delete.
	softDeletes bool
	// keyless is set by the first update or delete that has nothing but its ends for a name.
	keyless bool
	// Heartbeats, transaction boundaries and schema changes have these.
	time, status, ddl *field.Value
	microseconds      *field.Value
	// stamp is that of the record being read.
	stamp int64
}

func newDebezium(wanted *field.Selection, fields Fields) *debezium {
	c := &debezium{
		op: wanted.Want("op"), hasBefore: wanted.Want("before"), hasAfter: wanted.Want("after"), source: wanted.Want("source"),
		before: newRow(wanted, fields, "before"), after: newRow(wanted, fields, "after"), flat: newRow(wanted, fields),
		flatOp: wanted.Want("__op"), flatDeleted: wanted.Want("__deleted"),
		softDeletes: fields.Op != "" && fields.Op != "op" && fields.Op != "__op" && fields.Op != "__deleted",
		time:        wanted.Want("ts_ms"), status: wanted.Want("status"), ddl: wanted.Want("ddl"),
		microseconds: wanted.Want("ts_us"),
	}
	c.wrapper.want(wanted)
	return c
}

func (d *Decoder) addChange(ctx context.Context, b *Batch) error {
	c := d.changes
	if err := c.wrapper.unwrap(&d.values); err != nil {
		return err
	}
	isEnvelope := c.op.Kind == field.Text &&
		(c.hasAfter.Kind != field.Missing || c.hasBefore.Kind != field.Missing || c.source.Kind == field.Object)
	hasEdge := c.flat.src.Kind != field.Missing || c.flat.dst.Kind != field.Missing
	switch {
	case d.values.top.Kind != field.Object:
		return d.addFieldless(ctx, b)
	case isEnvelope, c.op.Is("t") && !hasEdge, c.op.Is("d") && !hasEdge:
		return d.addEnvelope(ctx, b)
	case c.flatOp.Is("t"):
		b.AddRow(Truncate, 0, 0, 0, 0)
		return nil
	case c.flatOp.Is("m"), !hasEdge && d.isOtherTraffic():
		return ErrPassedOver
	}
	if err := c.wrapper.decodeRow(c.flat, ""); err != nil {
		return err
	}
	if c.flatOp.Is("d") || c.flatDeleted.Is("true") {
		return d.removeRow(ctx, b, c.flat)
	}
	return d.setChangedRow(ctx, b, c.flat)
}

// isOtherTraffic knows a heartbeat by having only a time, so that a row with misnamed fields is refused.
func (d *Decoder) isOtherTraffic() bool {
	c := d.changes
	return c.op.Is("m") || c.ddl.Kind != field.Missing || c.status.Is("BEGIN") || c.status.Is("END") ||
		c.time.Kind == field.Int && d.values.hasOneField()
}

func (d *Decoder) addEnvelope(ctx context.Context, b *Batch) error {
	c := d.changes
	if err := errors.Join(c.wrapper.decodeRow(c.before, "before"), c.wrapper.decodeRow(c.after, "after")); err != nil {
		return err
	}
	// Releases before 2.6 give only milliseconds.
	if c.microseconds.Kind == field.Int {
		c.stamp = max(c.microseconds.Int, 0)
	} else if c.time.Kind == field.Int && c.time.Int <= math.MaxInt64/1000 {
		c.stamp = max(c.time.Int, 0) * 1000
	}
	if (c.op.Is("u") || c.op.Is("d")) && d.namedByEnds(c.before) {
		d.noticeKeyless()
	}
	switch string(c.op.Bytes) {
	case "c", "r", "u":
		if c.hasAfter.Kind != field.Object {
			return fmt.Errorf("a change with op %q has no row in after", c.op.Bytes)
		}
		if c.op.Is("u") {
			return d.addUpdate(ctx, b)
		}
		return d.setChangedRow(ctx, b, c.after)
	case "d":
		if d.namedByEnds(c.before) && (!c.before.src.Present() || !c.before.dst.Present()) {
			return c.explainBareDelete()
		}
		return d.removeRow(ctx, b, c.before)
	case "t":
		b.AddRow(Truncate, 0, 0, 0, 0)
		return nil
	case "m":
		return ErrPassedOver
	}
	return fmt.Errorf("op %s is none of Debezium's c, r, u, d, t and m", excerpt(c.op.Bytes))
}

// explainBareDelete is for a delete that has nothing to name its row but its ends, and lacks one.
func (c *debezium) explainBareDelete() error {
	if c.before.src.Present() && c.before.dst.Kind == field.Null || c.before.dst.Present() && c.before.src.Kind == field.Null {
		return ErrPassedOver // the row held no edge
	}
	return errors.New("the delete has no key, source or target: name the row's id in input.fields.id")
}

// addUpdate removes the old row too if the update changed its name. Debezium itself does that for keys.
func (d *Decoder) addUpdate(ctx context.Context, b *Batch) error {
	before, after := d.changes.before, d.changes.after
	byEnds := d.namedByEnds(before)
	var renamed bool
	if byEnds {
		renamed = before.src.Present() && before.dst.Present() && (differ(before.src, after.src) || differ(before.dst, after.dst))
	} else {
		renamed = before.id.Present() && differ(before.id, after.id)
	}
	if renamed {
		if err := d.removeRow(ctx, b, before); err != nil {
			return err
		}
	}
	err := d.setChangedRow(ctx, b, after)
	if renamed && errors.Is(err, ErrPassedOver) {
		return nil
	}
	return err
}

func differ(a, b column) bool {
	return a.Kind != b.Kind || a.Kind == field.Int && a.Int != b.Int || a.Kind != field.Int && !bytes.Equal(a.Bytes, b.Bytes)
}

func (d *Decoder) setChangedRow(ctx context.Context, b *Batch, r *row) error {
	switch {
	case d.namedByEnds(r) && (r.src.Kind == field.Null || r.dst.Kind == field.Null):
		return ErrPassedOver
	case d.changes.softDeletes:
		return d.addEvent(ctx, b, r)
	}
	return d.setRow(ctx, b, r)
}
