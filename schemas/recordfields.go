package schemas

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
)

// newRecord builds a record from what encoding/json or goavro made of it.
func newRecord(recordType string, values map[string]any) (Record, error) {
	var wrong string
	f := recordFields{values, &wrong}
	var r Record
	switch epoch := f.long("epoch"); recordType {
	case "walk":
		r = &Walk{epoch, f.long("index"), f.texts("path"), f.text("end")}
	case "rank":
		r = &Rank{epoch, f.text("vertex"), f.double("score"), f.long("rank")}
	case "centrality":
		r = &Centrality{epoch, f.text("vertex"), f.double("score"), f.double("low"), f.double("high"), f.long("rank")}
	case "hitter":
		r = &Hitter{epoch, f.text("kind"), f.text("src"), f.text("dst"), f.double("weight"), f.double("error")}
	case "estimate":
		r = &Estimate{epoch, f.text("name"), f.double("value"), f.double("low"), f.double("high")}
	case "mover":
		r = &Mover{epoch, f.text("vertex"), f.long("since"), f.double("before"), f.double("after"), f.double("error")}
	case "reject":
		r = &Reject{f.text("topic"), int32(f.long("partition")), f.long("offset"), f.text("reason"), f.long("size"), f.original()}
	case "epoch":
		r = f.epoch()
	default:
		return nil, fmt.Errorf("%s is no type of output record", excerpt([]byte(recordType)))
	}
	if wrong != "" {
		return nil, fmt.Errorf("field %s of the %s record has the wrong type", excerpt([]byte(wrong)), recordType)
	}
	return r, nil
}

// recordFields gives zero for a field that is missing, and notes one that has the wrong type.
type recordFields struct {
	values map[string]any
	wrong  *string
}

func as[T any](f recordFields, name string, value any) T {
	typed, ok := value.(T)
	if !ok && value != nil {
		*f.wrong = name
	}
	return typed
}

func (f recordFields) long(name string) int64 {
	value := f.values[name]
	switch number := value.(type) {
	case int32:
		return int64(number)
	case json.Number:
		if number, err := number.Int64(); err == nil {
			return number
		}
	}
	return as[int64](f, name, value)
}

func (f recordFields) double(name string) float64 {
	value, present := f.values[name]
	if present && value == nil {
		return math.NaN()
	}
	if number, ok := value.(json.Number); ok {
		if number, err := number.Float64(); err == nil {
			return number
		}
	}
	return as[float64](f, name, value)
}

func (f recordFields) text(name string) string {
	if union, ok := f.values[name].(map[string]any); ok && union["string"] != nil {
		return as[string](f, name, union["string"])
	}
	return as[string](f, name, f.values[name])
}

func (f recordFields) texts(name string) (texts []string) {
	for _, item := range as[[]any](f, name, f.values[name]) {
		texts = append(texts, as[string](f, name, item))
	}
	return texts
}

func (f recordFields) original() []byte {
	if original, ok := f.values["original"].([]byte); ok {
		return append([]byte(nil), original...)
	}
	if f.text("original_encoding") != "base64" {
		return append([]byte(nil), f.text("original")...)
	}
	original, err := base64.StdEncoding.DecodeString(f.text("original"))
	if err != nil {
		*f.wrong = "original"
	}
	return original
}

func (f recordFields) object(name string, value any) recordFields {
	return recordFields{as[map[string]any](f, name, value), f.wrong}
}

func (f recordFields) epoch() *Epoch {
	e := &Epoch{
		Epoch: f.long("epoch"), Time: f.long("time"), Events: f.long("events"), Rejected: f.long("rejected"),
		Vertices: f.long("vertices"), SketchedVertices: f.long("sketched_vertices"),
		StateBytes: f.long("state_bytes"), IDBytes: f.long("id_bytes"),
		GraphBytes: f.long("graph_bytes"), WalkBytes: f.long("walk_bytes"),
		Algorithm: f.text("algorithm"), IndependentWalks: as[bool](f, "independent_walks", f.values["independent_walks"]),
		Passes: f.long("passes"), PassSource: f.text("pass_source"), ErrorBound: f.double("error_bound"),
		Seconds: f.double("seconds"), Workers: f.long("workers"), Warnings: f.texts("warnings"), Counts: map[string]int64{},
	}
	for _, item := range as[[]any](f, "offsets", f.values["offsets"]) {
		end := f.object("offsets", item)
		e.Offsets = append(e.Offsets, Offset{end.text("topic"), end.text("topic_id"), int32(end.long("partition")), end.long("offset")})
	}
	counts := f.object("counts", f.values["counts"])
	for name := range counts.values {
		e.Counts[name] = counts.long(name)
	}
	return e
}
