package schemas

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/linkedin/goavro/v2"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
)

// RecordDecoder reads output records in any framing. It matches fields by name, so a record from
// another release may lack some or have more. It is not safe for concurrent use.
type RecordDecoder struct {
	registry      SchemaSource
	byFingerprint map[uint64]*recordCodec
	byID          map[uint32]*recordCodec
}

type recordCodec struct {
	schema *avro.Type
	codec  *goavro.Codec
}

// NewRecordDecoder returns a decoder. The registry may be nil.
func NewRecordDecoder(registry SchemaSource) *RecordDecoder {
	return &RecordDecoder{registry, map[uint64]*recordCodec{}, map[uint32]*recordCodec{}}
}

// Decode returns a new record. After an error that wraps ErrUnavailable, try the same value again.
func (d *RecordDecoder) Decode(ctx context.Context, value []byte) (Record, error) {
	var codec *recordCodec
	var err error
	switch {
	case isJSONObject(value):
		return decodeJSONRecord(value)
	case isSingleObject(value):
		codec, err = d.embedded(fingerprintOf(value))
		value = value[singleObjectHeader:]
	case isRegistered(value):
		codec, err = d.registered(ctx, schemaIDOf(value))
		value = value[registryHeader:]
	default:
		err = errors.New("the record is no JSON object, and has no Avro header")
	}
	if err != nil {
		return nil, err
	}
	// goavro trusts a record's counts and depth, and overlooks what follows it.
	if err := codec.schema.Check(value); err != nil {
		return nil, err
	}
	native, _, err := codec.codec.NativeFromBinary(value)
	if err != nil {
		return nil, err
	}
	values, _ := native.(map[string]any)
	return newRecord(strings.ToLower(strings.TrimPrefix(codec.schema.Name, "edgewalk.")), values)
}

func decodeJSONRecord(value []byte) (Record, error) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.UseNumber()
	var values map[string]any
	if err := decoder.Decode(&values); err != nil {
		return nil, fmt.Errorf("invalid JSON: %w", err)
	}
	if len(bytes.TrimSpace(value[decoder.InputOffset():])) > 0 {
		return nil, errors.New("invalid JSON: more follows the record")
	}
	recordType, _ := values["type"].(string)
	return newRecord(recordType, values)
}

func (d *RecordDecoder) embedded(fingerprint uint64) (codec *recordCodec, err error) {
	if codec = d.byFingerprint[fingerprint]; codec != nil {
		return codec, nil
	}
	for _, schema := range ownSchemas() {
		if schema.fingerprint == fingerprint {
			codec, err = newRecordCodec(schema.text)
			d.byFingerprint[fingerprint] = codec
			return codec, err
		}
	}
	return nil, fmt.Errorf("no schema of this release has the fingerprint %016x; did a later one write the record?", fingerprint)
}

func (d *RecordDecoder) registered(ctx context.Context, id uint32) (*recordCodec, error) {
	if codec := d.byID[id]; codec != nil {
		return codec, nil
	}
	schema, err := fetchSchema(ctx, d.registry, id)
	if err != nil {
		return nil, err
	}
	codec, err := newRecordCodec(schema.Text)
	if err != nil {
		return nil, fmt.Errorf("schema %d: %w", id, err)
	}
	d.byID[id] = codec
	return codec, nil
}

func newRecordCodec(text string) (*recordCodec, error) {
	schema, err := avro.Parse(text)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(schema.Name, "edgewalk.") {
		return nil, errors.New("it describes none of edgewalk's records")
	}
	codec, err := goavro.NewCodec(text)
	if err != nil {
		return nil, err
	}
	return &recordCodec{schema, codec}, nil
}
