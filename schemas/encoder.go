package schemas

import (
	"encoding/base64"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

// Encoder writes records. It is safe for concurrent use.
type Encoder struct {
	json bool
	ids  map[string]int
}

// NewEncoder returns an encoder for the format "json", or else for Avro. Avro has the Confluent
// framing for the kinds that have an id in a registry, and the single-object encoding for the rest.
func NewEncoder(format string, ids map[string]int) *Encoder {
	return &Encoder{json: format == "json", ids: maps.Clone(ids)}
}

// Append appends a record to buffer. JSON has no line end.
func (e *Encoder) Append(buffer []byte, r Record) []byte {
	w := writer{buffer: buffer, json: e.json}
	if e.json {
		w.buffer = append(w.buffer, '{')
		w.text("type", r.Type())
	} else if id, registered := e.ids[r.Kind()]; registered {
		w.buffer = binary.BigEndian.AppendUint32(append(buffer, 0), uint32(id))
	} else {
		w.buffer = published(r.Type()).appendHeader(buffer)
	}
	w.fields(r)
	w.mark('}')
	return w.buffer
}

// fields writes a record's fields in the order of its schema.
func (w *writer) fields(record Record) {
	switch r := record.(type) {
	case *Walk:
		w.long("epoch", r.Epoch)
		w.long("index", r.Index)
		w.texts("path", r.Path)
		w.text("end", r.End)
	case *Rank:
		w.long("epoch", r.Epoch)
		w.text("vertex", r.Vertex)
		w.double("score", r.Score)
		w.long("rank", r.Rank)
	case *Centrality:
		w.long("epoch", r.Epoch)
		w.text("vertex", r.Vertex)
		w.double("score", r.Score)
		w.double("low", r.Low)
		w.double("high", r.High)
		w.long("rank", r.Rank)
	case *Hitter:
		w.long("epoch", r.Epoch)
		w.text("kind", r.Of)
		w.optionalText("src", r.Src)
		w.text("dst", r.Dst)
		w.double("weight", r.Weight)
		w.double("error", r.Error)
	case *Estimate:
		w.long("epoch", r.Epoch)
		w.text("name", r.Name)
		w.double("value", r.Value)
		w.double("low", r.Low)
		w.double("high", r.High)
	case *Mover:
		w.long("epoch", r.Epoch)
		w.text("vertex", r.Vertex)
		w.long("since", r.Since)
		w.double("before", r.Before)
		w.double("after", r.After)
		w.double("error", r.Error)
	case *Reject:
		w.reject(r)
	case *Epoch:
		w.epoch(r)
	}
}

func (w *writer) reject(r *Reject) {
	w.text("topic", strings.ToValidUTF8(r.Topic, "\ufffd"))
	w.long("partition", int64(r.Partition))
	w.long("offset", r.Offset)
	w.text("reason", strings.ToValidUTF8(r.Reason, "\ufffd"))
	w.long("size", r.Size)
	switch original := r.Original[:min(len(r.Original), MaxRejectBytes)]; {
	case !w.json:
		w.text("original", string(original))
	case utf8.Valid(original):
		w.text("original", string(original))
		w.text("original_encoding", "utf-8")
	default:
		w.text("original", base64.StdEncoding.EncodeToString(original))
		w.text("original_encoding", "base64")
	}
}

func (w *writer) epoch(r *Epoch) {
	w.long("epoch", r.Epoch)
	w.long("time", r.Time)
	w.open("offsets", '[', len(r.Offsets))
	for _, end := range r.Offsets {
		w.item()
		w.mark('{')
		w.text("topic", end.Topic)
		w.text("topic_id", end.TopicID)
		w.long("partition", int64(end.Partition))
		w.long("offset", end.Offset)
		w.mark('}')
	}
	w.close(']')
	w.long("events", r.Events)
	w.long("rejected", r.Rejected)
	w.long("vertices", r.Vertices)
	w.long("sketched_vertices", r.SketchedVertices)
	w.long("state_bytes", r.StateBytes)
	w.long("id_bytes", r.IDBytes)
	w.long("graph_bytes", r.GraphBytes)
	w.long("walk_bytes", r.WalkBytes)
	w.text("algorithm", r.Algorithm)
	w.boolean("independent_walks", r.IndependentWalks)
	w.long("passes", r.Passes)
	w.text("pass_source", r.PassSource)
	w.double("error_bound", r.ErrorBound)
	w.double("seconds", r.Seconds)
	w.long("workers", r.Workers)
	w.texts("warnings", r.Warnings)
	w.open("counts", '{', len(r.Counts))
	for _, name := range slices.Sorted(maps.Keys(r.Counts)) {
		w.item()
		w.rawText(name)
		w.mark(':')
		w.rawLong(r.Counts[name])
	}
	w.close('}')
}
