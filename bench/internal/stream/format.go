package stream

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net/http"

	"github.com/edgewalk/edgewalk/schemas"
)

// Format is an encoding of one event.
type Format string

// The formats.
const (
	// Signed is a line such as "+ 17 42" or "- 17 42".
	Signed Format = "signed"
	// Plain is Signed without the plus, so that a list of inserts is an ordinary edge list.
	Plain Format = "plain"
	// JSON is edgewalk's own event as JSON.
	JSON Format = "json"
	// Avro is edgewalk's own event in single-object encoding.
	Avro Format = "avro"
	// RegistryAvro is a stranger's record in Confluent's framing. [Registry] serves its schema.
	RegistryAvro Format = "registry"
)

// The writer's schema has its fields in another order than ours, and one that must be skipped.
const registryAnswer = `{"schema":"{\"type\":\"record\",\"name\":\"Follow\",\"namespace\":\"com.example\",\"fields\":[` +
	`{\"name\":\"at\",\"type\":\"long\"},` +
	`{\"name\":\"src\",\"type\":[\"long\",\"string\"]},{\"name\":\"dst\",\"type\":[\"long\",\"string\"]},` +
	`{\"name\":\"op\",\"type\":{\"type\":\"enum\",\"name\":\"Op\",\"symbols\":[\"insert\",\"delete\"]}}]}"}`

// Registry answers as a schema registry that holds only the schema of [RegistryAvro].
func Registry() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /schemas/ids/1", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/vnd.schemaregistry.v1+json")
		_, _ = io.WriteString(w, registryAnswer)
	})
	return routes
}

// Encoding says how events are written.
type Encoding struct {
	Format Format
	IDs    IDs
}

// appender returns a function that appends one event to a buffer, for one goroutine.
func (e Encoding) appender() (func([]byte, Event) []byte, error) {
	if e.IDs != Integers && e.IDs != Text {
		return nil, fmt.Errorf("ids are %s or %s, not %q", Integers, Text, e.IDs)
	}
	switch e.Format {
	case Signed, Plain:
		return e.appendLine, nil
	case JSON:
		return e.throughBatch(schemas.AppendEventJSON), nil
	case Avro:
		return e.throughBatch(schemas.AppendEvent), nil
	case RegistryAvro:
		return e.appendRegistered, nil
	}
	return nil, fmt.Errorf("there is no format %q", e.Format)
}

func (e Encoding) appendLine(buffer []byte, event Event) []byte {
	if event.Delete {
		buffer = append(buffer, "- "...)
	} else if e.Format == Signed {
		buffer = append(buffer, "+ "...)
	}
	return e.IDs.Append(append(e.IDs.Append(buffer, event.Src), ' '), event.Dst)
}

func (e Encoding) throughBatch(encode func([]byte, *schemas.Batch, int) []byte) func([]byte, Event) []byte {
	var batch schemas.Batch
	spelling := make([]byte, 0, 32)
	pack := func(vertex uint32) uint64 {
		if e.IDs == Text {
			return batch.Pack(Text.Append(spelling, vertex))
		}
		return uint64(vertex)
	}
	return func(buffer []byte, event Event) []byte {
		batch.Ends, batch.Weights, batch.Text = batch.Ends[:0], batch.Weights[:0], batch.Text[:0]
		weight := int64(schemas.Unit)
		if event.Delete {
			weight = -weight
		}
		batch.Add(pack(event.Src), pack(event.Dst), weight)
		return encode(buffer, &batch, 0)
	}
}

func (e Encoding) appendRegistered(buffer []byte, event Event) []byte {
	const someTime = 1_700_000_000_000
	buffer = binary.AppendVarint(append(buffer, 0, 0, 0, 0, 1), someTime)
	for _, vertex := range [...]uint32{event.Src, event.Dst} {
		if e.IDs == Text {
			buffer = Text.Append(binary.AppendVarint(append(buffer, 2), 32), vertex)
		} else {
			buffer = binary.AppendVarint(append(buffer, 0), int64(vertex))
		}
	}
	if event.Delete {
		return append(buffer, 2)
	}
	return append(buffer, 0)
}

// Write writes one event a line.
func (e Encoding) Write(w io.Writer, events []Event) error {
	if e.Format == Avro || e.Format == RegistryAvro {
		return fmt.Errorf("the format %s is for topics, not files", e.Format)
	}
	appendEvent, err := e.appender()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<20)
	for _, event := range events {
		if _, err := out.Write(append(appendEvent(out.AvailableBuffer(), event), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}
