package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/exact"
	"github.com/edgewalk/edgewalk/internal/engine"
)

// referee checks every contestant's ranks against the exact ones, and remembers their errors.
type referee struct {
	ranks     *exact.Ranks
	tolerance float64
	errors    map[string]float64
}

func newReferee(ranks *exact.Ranks, tolerance float64) *referee {
	return &referee{ranks, tolerance, map[string]float64{}}
}

const ourName = "edgewalk"

// An answer gives each score with its vertex's name.
type answer func(score func(vertex string, value float64)) error

func (r *referee) check(contestant string, read answer) error {
	scores, strangers := make([]float64, len(r.ranks.Scores)), 0
	err := read(func(vertex string, value float64) {
		if v, err := strconv.ParseUint(vertex, 10, 31); err == nil && int(v) < len(scores) {
			scores[v] = value
		} else {
			strangers++
		}
	})
	distance := r.ranks.Error(scores)
	switch {
	case err != nil:
		return fmt.Errorf("reading %s's ranks: %w", contestant, err)
	case strangers > 0:
		return fmt.Errorf("%s ranked %d vertices that the graph lacks", contestant, strangers)
	case distance > r.tolerance || math.IsNaN(distance):
		return fmt.Errorf("%s's ranks are off by %.2g, and %g is allowed", contestant, distance, r.tolerance)
	}
	r.errors[contestant] = max(r.errors[contestant], distance)
	return nil
}

func (r *referee) note(other string) string {
	return fmt.Sprintf("true errors %.1e / %.1e", r.errors[ourName], r.errors[other])
}

// rankRecords is edgewalk's JSON lines.
func rankRecords(lines []byte) answer {
	return func(score func(string, float64)) error {
		for line := range bytes.Lines(lines) {
			var record struct {
				Type, Vertex string
				Score        float64
			}
			if err := json.Unmarshal(line, &record); err != nil {
				return err
			}
			if record.Type == "rank" {
				score(record.Vertex, record.Score)
			}
		}
		return nil
	}
}

// scoresOf is scores by the vertex numbers of an epoch.
func scoresOf(results *engine.Results, scores []float64) answer {
	return func(score func(string, float64)) error {
		for v := range results.Snapshot.Cut.Live.All() {
			score(results.Snapshot.Names.Name(v), scores[v])
		}
		return nil
	}
}

// rawScores is a file of doubles, by vertex.
func rawScores(path string) answer {
	return func(score func(string, float64)) error {
		data, err := os.ReadFile(path)
		for v := range len(data) / 8 {
			score(strconv.Itoa(v), math.Float64frombits(binary.NativeEndian.Uint64(data[8*v:])))
		}
		return err
	}
}

// changeLog is Pathway's CSV: a header, then vertex, rank, time, and 1 to add or -1 to retract.
func changeLog(path string) answer {
	return func(score func(string, float64)) error {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		_, changes, _ := strings.Cut(strings.ReplaceAll(string(data), `"`, ""), "\n")
		for line := range strings.Lines(changes) {
			var vertex, time, sign int64
			var rank float64
			if _, err := fmt.Sscanf(line, "%d,%g,%d,%d", &vertex, &rank, &time, &sign); err != nil {
				return fmt.Errorf("%q: %w", line, err)
			}
			if sign > 0 {
				score(strconv.FormatInt(vertex, 10), rank)
			}
		}
		return nil
	}
}
