package schemas

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// The op and the weight are optional, so a wrong setting for either would reject nothing and give a
// wrong graph. This file words what the decoder says instead.

// likelyNames are what feeds call these two fields, in lower case and without underscores.
var likelyNames = map[string][]string{
	"op":     {"op", "operation", "action", "event", "eventtype", "type", "deleted", "isdeleted"},
	"weight": {"weight", "weights", "wt", "w", "amount"},
}

var whenLacking = map[string]string{"op": "counts as an insert", "weight": "has the weight 1", "dst": "is passed over"}

// noticeLack speaks up the first time that a record lacks an optional field, if the field was asked
// for by name or the record has another that may be meant.
func (d *Decoder) noticeLack(c *column) {
	c.lacked = true
	switch {
	case d.notice == nil || d.own:
	case c.named:
		d.notice(fmt.Sprintf("a record has no field %s, which input.fields.%s names, and so %s", excerpt([]byte(c.path)), c.role, whenLacking[c.role]))
	case d.row != nil:
		for _, name := range d.values.fieldNames() {
			plain := strings.ToLower(strings.ReplaceAll(name, "_", ""))
			if slices.Contains(likelyNames[c.role], plain) && d.values.wanted.Root.Child([]byte(name)) == nil {
				d.notice(fmt.Sprintf("the field %s is ignored, so its record %s; input.fields.%s can name it", excerpt([]byte(name)), whenLacking[c.role], c.role))
				return
			}
		}
	}
}

// noticeKeyless is for a change whose row goes by its ends. Unless the database logs whole rows, an
// update then leaves the old edge behind, and a delete shows zeros in place of the ends.
func (d *Decoder) noticeKeyless() {
	if d.notice != nil && !d.changes.keyless {
		d.notice("a change has no key, so rows are named by source and target, which needs the whole old row in before; else name the key column in input.fields.id")
	}
	d.changes.keyless = true
}

// compareKey looks, once, whether a tombstone with this record's key would name the row that it sets.
func (d *Decoder) compareKey(ctx context.Context, b *Batch, name uint64) {
	d.keyCompared = true
	var spare Batch
	if r, err := d.keys.row(ctx); err == nil {
		if fromKey, err := d.packID(&spare, &r.id); err == nil && !bytes.Equal(spare.AppendID(nil, fromKey), b.AppendID(nil, name)) {
			d.keyMismatch = "a tombstone names its row by its key, but the keys differ from input.fields.id, so it may delete nothing; input.fields.id=@key names rows by their keys"
		}
	}
}

// explainFormat adds to the fault of a record with no source the format that its fields point to,
// or else their names.
func (d *Decoder) explainFormat(err error) error {
	if d.row.src.Kind != field.Missing {
		return err
	}
	names := d.values.fieldNames()
	has := func(a, b string) bool { return slices.Contains(names, a) && slices.Contains(names, b) }
	switch {
	case has("op", "after"), has("op", "before"), has("schema", "payload"):
		return fmt.Errorf("%w; if this is Debezium's or Kafka Connect's, set input.format=debezium", err)
	case has("did", "time_us"):
		return fmt.Errorf("%w; if this is Jetstream's, set input.format=jetstream", err)
	case len(names) == 0:
		return err
	}
	return fmt.Errorf("%w; the record has %.120q", err, strings.Join(names, ", "))
}

// fieldNames lists the fields of the object just read, and leaves its wanted values as they are.
func (r *reader) fieldNames() (names []string) {
	if len(r.top.Bytes) == 0 {
		return r.plan.Schema().RecordFields()
	}
	var members []jsonscan.Member
	_ = new(jsonscan.Scanner).Members(r.top.Bytes, &members, new(field.Value)) // It was read once already.
	for _, member := range members {
		names = append(names, string(member.Name))
	}
	return names
}
