package service

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

// headerVersion covers the header, and the rejects that open the body. docs/state.md draws both.
const headerVersion = 1

// progress is what goes with a graph: which records made it, and which were refused.
type progress struct {
	Cut              consumer.Cut
	Events, Rejected int64
	// Rejects are those not yet published.
	Rejects []schemas.Reject
	// Truncated is set once the operator has let it go on from a log with less than an epoch had covered.
	Truncated bool
	Recount   recount
}

func (p *progress) partial() bool { return p.Truncated || p.Cut.Partial() }

// Header describes a checkpoint.
type Header struct {
	Version   int             `json:"version"`
	Time      time.Time       `json:"time"`
	Events    int64           `json:"events"`
	Rejected  int64           `json:"rejected"`
	Truncated bool            `json:"truncated,omitempty"`
	Recount   recount         `json:"recount,omitzero"`
	Cut       consumer.Cut    `json:"cut"`
	Engine    engine.Manifest `json:"engine"`
}

// ReadHeader returns a checkpoint's header.
func ReadHeader(saved checkpoint.Saved) (Header, error) {
	data, err := saved.Header()
	if err != nil {
		return Header{}, err
	}
	return parseHeader(saved.Name, data)
}

func parseHeader(name string, data []byte) (header Header, err error) {
	err = json.Unmarshal(data, &header)
	switch {
	case header.Version > headerVersion:
		return header, fmt.Errorf("%s was %w: it has header version %d, and this release reads up to version %d",
			name, checkpoint.ErrNewer, header.Version, headerVersion)
	case err != nil || header.Version < 1:
		return header, fmt.Errorf("the header of %s is %w", name, checkpoint.ErrDamaged)
	}
	return header, nil
}

// writeRejects writes each as its length and its Avro record, and then a length of zero.
func writeRejects(w io.Writer, rejects []schemas.Reject) error {
	encoder := schemas.NewEncoder("avro", nil)
	var data []byte
	for i := range rejects {
		record := encoder.Append(nil, &rejects[i])
		data = append(binary.LittleEndian.AppendUint32(data, uint32(len(record))), record...)
	}
	_, err := w.Write(binary.LittleEndian.AppendUint32(data, 0))
	return err
}

func readRejects(r io.Reader) (rejects []schemas.Reject, err error) {
	decoder := schemas.NewRecordDecoder(nil)
	for {
		var length uint32
		var data bytes.Buffer
		if err = binary.Read(r, binary.LittleEndian, &length); err == nil && length == 0 {
			return rejects, nil
		}
		if err == nil {
			_, err = io.CopyN(&data, r, int64(length))
		}
		var record schemas.Record
		if err == nil {
			record, err = decoder.Decode(context.Background(), data.Bytes())
		}
		reject, ok := record.(*schemas.Reject)
		if err != nil || !ok {
			return nil, fmt.Errorf("the checkpoint's list of rejects is %w", checkpoint.ErrDamaged)
		}
		rejects = append(rejects, *reject)
	}
}
