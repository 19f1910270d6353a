package schemas

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
	"github.com/edgewalk/edgewalk/schemas/internal/field"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// keyReader reads a record's key, when it is needed. A key names the same row whatever its format,
// wrapper, spacing, order of fields and version of schema.
type keyReader struct {
	key []byte
	// framed reads the key's id or ends. Its registry and scanner serve packName too.
	framed  reader
	fields  *row
	shortID *field.Value
	wrapper connectWrapper

	members []jsonscan.Member
	plans   map[uint32]*keyPlan
}

// keyPlan reads every field of an Avro key.
type keyPlan struct {
	plan   *avro.Plan
	fields field.Selection
	names  [][]byte
}

func newKeyReader(registry SchemaSource, fields Fields) *keyReader {
	k := &keyReader{plans: map[uint32]*keyPlan{}}
	k.framed = reader{takesJSON: true, takesAvro: true, registry: registry, writers: map[uint32]*writerPlan{}}
	k.fields = newRow(&k.framed.wanted, fields)
	// A key is flat even where the value nests the id.
	k.shortID = k.framed.wanted.Want(fields.ID[strings.LastIndexByte(fields.ID, '.')+1:])
	k.wrapper.want(&k.framed.wanted)
	return k
}

// read fills framed.top and the wanted fields. It returns the plan of the key's writer if it is Avro.
func (k *keyReader) read(ctx context.Context) (*writerPlan, error) {
	key, r := k.key, &k.framed
	r.wanted.Clear()
	k.wrapper.forget()
	switch {
	case len(key) == 0:
		return nil, errors.New("the record has no key to name its row")
	// Kafka's own integer serialisers. A small long looks framed, but with the id 0 that no schema has.
	case len(key) == 4 && key[0] == 0:
		r.top = field.Value{Kind: field.Int, Int: int64(binary.BigEndian.Uint32(key))}
	case len(key) == 8 && key[0] == 0 && (r.registry == nil || schemaIDOf(key) == 0):
		r.top = field.Value{Kind: field.Int, Int: int64(binary.BigEndian.Uint64(key))}
	case isRegistered(key) && key[1] == 0 && r.registry != nil, isJSONObject(key):
		if err := r.readMarked(ctx, key); err != nil {
			return nil, fmt.Errorf("key: %w", err)
		}
		if isRegistered(key) && r.last.plan != nil {
			return r.last, nil
		}
		if err := k.wrapper.unwrap(r); err != nil {
			return nil, fmt.Errorf("key: %w", err)
		}
	case key[0] == '"' && r.readJSON(key) == nil:
	case utf8.Valid(key):
		r.top = field.Value{Kind: field.Text, Bytes: key}
	default:
		r.top = field.Value{Kind: field.Binary, Bytes: key}
	}
	return nil, nil
}

// row returns the fields that the key shares with the value. A key without fields is the id.
func (k *keyReader) row(ctx context.Context) (*row, error) {
	if isSingleObject(k.key) {
		return nil, fmt.Errorf("an Avro key is read only through a registry; input.fields.id=%s takes it as it is", keyAsID)
	}
	if _, err := k.read(ctx); err != nil {
		return nil, err
	}
	switch id := k.fields.id.Value; {
	case k.framed.top.Kind != field.Object:
		*id = k.framed.top
	case !id.Present():
		*id = *k.shortID
	}
	return k.fields, k.wrapper.decodeRow(k.fields, "")
}

// packName returns the name that the whole key gives a row.
func (k *keyReader) packName(ctx context.Context, b *Batch) (uint64, error) {
	if err := k.readMembers(ctx); err != nil {
		return 0, err
	}
	if len(k.members) == 1 && k.members[0].Value.Kind == field.Int {
		return b.packInt(k.members[0].Value.Int), nil
	}
	slices.SortFunc(k.members, func(a, b jsonscan.Member) int { return bytes.Compare(a.Name, b.Name) })
	start, compound := len(b.Text), len(k.members) > 1
	if compound {
		b.Text = append(b.Text, compoundName)
	}
	for i := range k.members {
		member, part := &k.members[i], len(b.Text)
		if compound && member.Value.Kind == field.Null {
			b.Text = binary.BigEndian.AppendUint16(b.Text, nullPart)
			continue
		}
		if compound {
			b.Text = append(b.Text, 0, 0)
		}
		var err error
		if b.Text, err = appendSpelling(b.Text, &member.Value); err != nil {
			return 0, fmt.Errorf("the key cannot name a row: its part %s %w", excerpt(member.Name), err)
		}
		if compound {
			b.Text = closePart(b.Text, part)
		}
	}
	return b.closeName(start), nil
}

// readMembers lists the key's fields, or the key itself if it has none.
func (k *keyReader) readMembers(ctx context.Context) error {
	writer, err := k.read(ctx)
	k.members = k.members[:0]
	switch top := &k.framed.top; {
	case err != nil:
		return err
	case top.Kind != field.Object:
		k.members = append(k.members, jsonscan.Member{Value: *top})
	case writer != nil:
		err = k.readAvroMembers(writer)
	default:
		err = k.framed.scanner.Members(top.Bytes, &k.members, top)
		for i := 0; i < len(k.members) && err == nil; i++ {
			err = k.wrapper.decode(&k.members[i].Value, "", string(k.members[i].Name))
		}
	}
	if err == nil && len(k.members) == 0 {
		return errors.New("the key has no fields to name a row")
	}
	return err
}

func (k *keyReader) readAvroMembers(writer *writerPlan) error {
	p := k.plans[writer.id]
	if p == nil {
		p = new(keyPlan)
		for _, name := range writer.schema.RecordFields() {
			p.fields.Want(name)
		}
		for _, node := range p.fields.Root.Children {
			p.names = append(p.names, []byte(node.Name))
		}
		p.plan = avro.Compile(writer.schema, &p.fields, new(field.Value))
		k.plans[writer.id] = p
	}
	if err := p.plan.Read(k.key, registryHeader); err != nil {
		return fmt.Errorf("key: %w", err)
	}
	for i, node := range p.fields.Root.Children {
		if node.Value.Kind != field.Missing {
			k.members = append(k.members, jsonscan.Member{Name: p.names[i], Value: *node.Value})
		}
	}
	return nil
}
