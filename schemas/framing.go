package schemas

import (
	"context"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
)

const (
	singleObjectMarker = "\xc3\x01"
	singleObjectHeader = 10
	registryHeader     = 5
)

// ErrUnavailable marks an error that is the registry's fault and not the record's: try again later.
var ErrUnavailable = errors.New("the schema registry is unavailable")

// SchemaSource is a schema registry. It must be safe for concurrent use.
type SchemaSource interface {
	// SchemaByID returns an error that wraps ErrUnavailable unless the id is known to be unknown.
	SchemaByID(ctx context.Context, id int) (WriterSchema, error)
}

// WriterSchema is a schema as a registry holds it.
type WriterSchema struct {
	// Type is "AVRO", "JSON" or "PROTOBUF".
	Type string
	Text string
	// References are the schemas that Text uses, each after those that it uses in turn.
	References []string
}

func isSingleObject(value []byte) bool {
	return len(value) >= singleObjectHeader && string(value[:2]) == singleObjectMarker
}

func fingerprintOf(value []byte) uint64 { return binary.LittleEndian.Uint64(value[2:]) }

func isRegistered(value []byte) bool { return len(value) >= registryHeader && value[0] == 0 }

func schemaIDOf(value []byte) uint32 { return binary.BigEndian.Uint32(value[1:]) }

func fetchSchema(ctx context.Context, registry SchemaSource, id uint32) (WriterSchema, error) {
	if registry == nil {
		return WriterSchema{}, fmt.Errorf("the record names schema %d of a registry, but registry.url is not set", id)
	}
	schema, err := registry.SchemaByID(ctx, int(id))
	if err != nil {
		err = fmt.Errorf("schema %d: %w", id, err)
	}
	return schema, err
}

// When a record gains a field, its old schema stays as TYPE.N.avsc, so that old records stay readable.
//
//go:embed *.avsc
var schemaFiles embed.FS

// ownSchema is one of the embedded files.
type ownSchema struct {
	text        string
	parsed      *avro.Type
	fingerprint uint64
}

var ownSchemas = sync.OnceValue(func() map[string]*ownSchema {
	all := map[string]*ownSchema{}
	files, _ := schemaFiles.ReadDir(".")
	for _, file := range files {
		text, _ := schemaFiles.ReadFile(file.Name())
		parsed, err := avro.Parse(string(text))
		if err != nil {
			panic(fmt.Sprintf("embedded %s: %v", file.Name(), err))
		}
		all[strings.TrimSuffix(file.Name(), ".avsc")] = &ownSchema{string(text), parsed, parsed.Fingerprint()}
	}
	return all
})

// published returns the schema that this release writes for a type of record, or for "event".
func published(recordType string) *ownSchema { return ownSchemas()[recordType] }

func (s *ownSchema) appendHeader(buffer []byte) []byte {
	return binary.LittleEndian.AppendUint64(append(buffer, singleObjectMarker...), s.fingerprint)
}
