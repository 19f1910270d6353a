package schemas

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// ErrPassedOver is what Decode returns for a feed's other traffic, which is neither taken nor refused.
var ErrPassedOver = errors.New("the record is not about an edge")

// keyAsID, as Fields.ID, names each row by its record's key.
const keyAsID = "@key"

// Fields says where a feed's records keep each part of an event: a name or a dotted path.
// The defaults are "src", "dst", "weight" and "op". Only upsert semantics use ID, which has none;
// "@key" there names each row by its record's key.
type Fields struct {
	Src, Dst, Weight, Op, ID string
}

// DecoderOptions describe a feed. The zero value reads turnstile events in the shape of event.avsc.
type DecoderOptions struct {
	// Format is "auto" (the default), "avro", "json", "debezium" or "jetstream".
	Format string
	// Upsert makes events set and remove rows. Debezium and Jetstream imply it.
	Upsert bool
	Fields Fields
	// InsertWords and DeleteWords are understood beside "insert" and "delete", in any case.
	// A boolean or an integer matches its spelling.
	InsertWords, DeleteWords []string
	// Collection is the Jetstream collection to read. The default is "app.bsky.graph.follow".
	Collection string
	// Schema is the writer's Avro schema, for records that are bare or in the single-object encoding.
	Schema string
	// Registry resolves the Confluent framing. Without it such records are refused.
	Registry SchemaSource
	// Notice, if set, hears once of each sign that records are taken but may be misread.
	Notice func(text string)
}

// Decoder reads the records of one feed. It is not safe for concurrent use.
type Decoder struct {
	upsert      bool
	words       []word
	namedByKey  bool
	namedByID   bool
	fingerprint uint64
	notice      func(string)

	values reader
	keys   *keyReader
	// Exactly one of these three says what the values mean.
	row     *row
	changes *debezium
	commits *jetstream

	// Records of event.avsc keep their own field names, whatever the feed's are.
	ownPlan *avro.Plan
	ownRow  *row
	own     bool // of the record being read

	// keyMismatch is what to say at the next tombstone.
	keyCompared bool
	keyMismatch string

	scratch []byte
}

// NewDecoder returns a decoder for the feed that the options describe.
func NewDecoder(o DecoderOptions) (*Decoder, error) {
	if !slices.Contains([]string{"", "auto", "avro", "json", "debezium", "jetstream"}, o.Format) {
		return nil, fmt.Errorf("input.format %q is none of auto, avro, json, debezium and jetstream", o.Format)
	}
	d := &Decoder{
		upsert:      o.Upsert || o.Format == "debezium" || o.Format == "jetstream",
		words:       newWords(o.InsertWords, o.DeleteWords),
		fingerprint: eventSchema().fingerprint,
		notice:      o.Notice,
		values: reader{
			takesJSON: o.Format != "avro", takesAvro: o.Format != "json",
			registry: o.Registry, writers: map[uint32]*writerPlan{},
		},
	}
	if o.Fields.ID == keyAsID {
		d.namedByKey, o.Fields.ID = d.upsert, ""
	} else if !d.upsert {
		o.Fields.ID = ""
	}
	d.namedByID = o.Fields.ID != ""
	for _, path := range []string{o.Fields.Src, o.Fields.Dst, o.Fields.Weight, o.Fields.Op, o.Fields.ID} {
		if strings.Count(path, ".") >= field.MaxDepth {
			return nil, fmt.Errorf("the path %s is deeper than a record may nest", excerpt([]byte(path)))
		}
	}
	switch o.Format {
	case "debezium":
		d.changes = newDebezium(&d.values.wanted, o.Fields)
	case "jetstream":
		d.commits = newJetstream(&d.values.wanted, o.Fields, cmp.Or(o.Collection, "app.bsky.graph.follow"))
	default:
		d.row = newRow(&d.values.wanted, o.Fields)
	}
	d.keys = newKeyReader(o.Registry, o.Fields)
	own := new(field.Selection)
	d.ownRow = newRow(own, Fields{})
	d.ownPlan = avro.Compile(eventSchema().parsed, own, new(field.Value))
	if o.Schema != "" && d.values.takesAvro {
		schema, err := avro.Parse(o.Schema)
		if err != nil {
			return nil, fmt.Errorf("input.schema-file: %w", err)
		}
		d.values.given, d.values.givenFingerprint = d.values.compile(schema), schema.Fingerprint()
	}
	return d, nil
}

// Decode appends the events of one record to b: usually one, none for a weight of 0, and two for an
// update that renames a row. It leaves Offsets and Times to the caller. An empty value is a tombstone.
//
// On an error b is unchanged. ErrPassedOver is no fault, and after one that wraps ErrUnavailable the
// same record should be tried again. Any other is the reason to reject the record.
func (d *Decoder) Decode(ctx context.Context, b *Batch, key, value []byte) error {
	events, text := len(b.Weights), len(b.Text)
	own := isSingleObject(value) && fingerprintOf(value) == d.fingerprint && d.values.takesAvro
	if own && !d.upsert && addPlainEvent(b, value) {
		return nil
	}
	b.Text = b.Text[:text]
	if d.keys.key, d.own = key, own; d.changes != nil {
		d.changes.stamp = 0
	}
	err := d.decode(ctx, b, value)
	if err != nil {
		added := len(b.Weights) - events
		b.Ends, b.Weights, b.Text = b.Ends[:2*events], b.Weights[:events], b.Text[:text]
		if d.upsert {
			b.Ops, b.Rows = b.Ops[:len(b.Ops)-added], b.Rows[:len(b.Rows)-added]
		}
	} else if d.changes != nil {
		for len(b.Stamps) < len(b.Weights) {
			b.Stamps = append(b.Stamps, d.changes.stamp)
		}
	}
	return err
}

func (d *Decoder) decode(ctx context.Context, b *Batch, value []byte) error {
	if d.own {
		if err := d.ownPlan.Read(value, singleObjectHeader); err != nil {
			return err
		}
		return d.addEvent(ctx, b, d.ownRow)
	}
	// Some converters write a tombstone as JSON's null.
	if len(value) == 0 || string(value) == "null" {
		return d.addTombstone(ctx, b)
	}
	if err := d.values.read(ctx, value); err != nil {
		return err
	}
	switch {
	case d.values.top.Kind != field.Object:
		return d.addFieldless(ctx, b)
	case d.changes != nil:
		return d.addChange(ctx, b)
	case d.commits != nil:
		return d.addCommit(b)
	}
	if err := d.addEvent(ctx, b, d.row); err != nil {
		return d.explainFormat(err)
	}
	return nil
}

func (d *Decoder) addFieldless(ctx context.Context, b *Batch) error {
	if kind := d.values.top.Kind; kind != field.Null {
		return fmt.Errorf("the record is %s, and has no fields", kind)
	}
	return d.addTombstone(ctx, b)
}
