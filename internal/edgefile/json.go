package edgefile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/schemas"
)

// jsonLines reads each line as a topic's record would be read.
type jsonLines struct {
	decoder *schemas.Decoder
	// timePaths are tried in turn. There are none without a window.
	timePaths []string
	lastTime  int64
}

func newJSONLines(cfg *config.Config, format string, notice func(string)) (*jsonLines, error) {
	options, err := feed.DecoderOptions(cfg)
	if err != nil {
		return nil, err
	}
	j := new(jsonLines)
	switch {
	case cfg.Input.Window == 0:
	case cfg.Input.Fields.Time != "":
		j.timePaths = []string{cfg.Input.Fields.Time, "payload." + cfg.Input.Fields.Time}
	default:
		j.timePaths = []string{"time", "timestamp", "time_us", "ts_ms", "payload.ts_ms", "__ts_ms"}
	}
	options.Format, options.Notice = format, notice
	j.decoder, err = schemas.NewDecoder(options)
	return j, err
}

func (j *jsonLines) add(ctx context.Context, b *schemas.Batch, line []byte, parseTime func([]byte) (int64, error)) error {
	// A dump of a topic shows a tombstone as null. Without its key it says nothing.
	if len(line) == 0 || string(line) == "null" {
		return nil
	}
	var key []byte
	err := j.decoder.Decode(ctx, b, nil, line)
	if err != nil {
		// Kafka's console consumer prints a record's key before a tab.
		if before, value, found := bytes.Cut(line, []byte("\t")); found && json.Valid(before) && json.Valid(value) {
			key, line = before, value
			err = j.decoder.Decode(ctx, b, key, line)
		}
	}
	if errors.Is(err, schemas.ErrPassedOver) {
		return nil
	}
	if err != nil || j.timePaths == nil {
		return err
	}
	if string(line) != "null" {
		var text []byte
		if text, err = j.findTime(line); err == nil {
			j.lastTime, err = parseTime(text)
		}
	}
	for len(b.Times) < b.Len() {
		b.Times = append(b.Times, j.lastTime)
	}
	return err
}

func (j *jsonLines) findTime(line []byte) ([]byte, error) {
	var record map[string]json.RawMessage
	if err := json.Unmarshal(line, &record); err != nil {
		return nil, err
	}
	for _, path := range j.timePaths {
		if value := lookUp(record, path); value != nil {
			return bytes.Trim(value, `"`), nil
		}
	}
	return nil, errors.New("input.window needs each record's time: name its field in input.fields.time")
}

func lookUp(record map[string]json.RawMessage, path string) json.RawMessage {
	name, rest, nested := strings.Cut(path, ".")
	var inner map[string]json.RawMessage
	if value := record[path]; value != nil || !nested || json.Unmarshal(record[name], &inner) != nil {
		return value
	}
	return lookUp(inner, rest)
}
