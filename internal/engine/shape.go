package engine

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/edgewalk/edgewalk/config"
)

// ShapeError says that a saved state was made under a setting that has changed since.
type ShapeError struct {
	Setting, Saved, Now string
}

func (e *ShapeError) Error() string {
	return fmt.Sprintf("the saved state was made with %s %s, and it is now %s", e.Setting, e.Saved, e.Now)
}

// shapeOf returns the settings that decide which graph the events make, or what is kept of it.
func shapeOf(cfg *config.Config) map[string]string {
	in := cfg.Input
	shape := map[string]string{
		"seed":                strconv.FormatUint(cfg.Seed, 10),
		"graph.undirected":    strconv.FormatBool(cfg.Graph.Undirected),
		"input.format":        in.Format,
		"input.semantics":     "turnstile",
		"input.fields.src":    in.Fields.Src,
		"input.fields.dst":    in.Fields.Dst,
		"input.fields.weight": in.Fields.Weight,
		"input.fields.op":     in.Fields.Op,
		"input.fields.id":     in.Fields.ID,
		"input.insert-words":  strings.Join(in.InsertWords, ","),
		"input.delete-words":  strings.Join(in.DeleteWords, ","),
		"input.collection":    in.Collection,
		"input.window":        in.Window.String(),
		"passes.source":       "auto or playback",
		"walks.algorithm":     "any but random-order",
	}
	if cfg.Upsert() {
		shape["input.semantics"] = "upsert"
	}
	if cfg.Passes.Source == "topic" {
		shape["passes.source"] = "topic"
	}
	if cfg.Walks.Algorithm == "random-order" {
		shape["walks.algorithm"] = "random-order"
	}
	return shape
}

// checkShape compares only what was saved, so that a later release can add a setting.
func checkShape(cfg *config.Config, saved map[string]string) error {
	now := shapeOf(cfg)
	for _, name := range slices.Sorted(maps.Keys(saved)) {
		if saved[name] != now[name] {
			return &ShapeError{name, strconv.Quote(saved[name]), strconv.Quote(now[name])}
		}
	}
	return nil
}
