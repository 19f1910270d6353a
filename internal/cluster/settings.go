package cluster

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/engine"
)

// leastPasses are the live pass, the census of the hubs, and one to correct ranks or finish walks.
const leastPasses = 3

// checkSupported names the first setting that only one process can honour.
func checkSupported(cfg *config.Config, once bool) error {
	w, e := cfg.Walks, cfg.Estimates
	for _, check := range []struct {
		asked bool
		what  string
	}{
		{once, "--once"},
		{!slices.Contains([]string{walk.Auto, walk.OnePass, walk.TwoPass, walk.Undirected}, w.Algorithm), "walks.algorithm=" + w.Algorithm},
		{w.P != 1, "walks.p"}, {w.Q != 1, "walks.q"}, {w.Restart != 0, "walks.restart"}, {w.Avoid != 0, "walks.avoid"},
		{cfg.PageRank.Method != "certified", "pagerank.method=" + cfg.PageRank.Method},
		{e.ReturnSteps != 0, "estimates.return-steps"}, {e.SetFile != "", "estimates.set-file"}, {e.MixingFrom != "", "estimates.mixing-from"},
		{e.DistributionFrom != "", "estimates.distribution-from"}, {e.Kappa != 0, "estimates.kappa"},
		{cfg.Passes.Source == "topic", "passes.source=topic"},
		{cfg.Epoch.MaxPasses < leastPasses, fmt.Sprintf("epoch.max-passes below %d", leastPasses)},
		{cfg.Input.KeyedBySource && cfg.Graph.Undirected, "input.keyed-by-source together with graph.undirected"},
	} {
		if check.asked {
			return fmt.Errorf("%s does not work in a group: leave out either it or cluster.group", check.what)
		}
	}
	return nil
}

func readStarts(cfg *config.Config) ([]string, error) {
	if cfg.Walks.StartFile == "" {
		return cfg.Walks.Start, nil
	}
	starts, err := edgefile.ReadIDs(cfg.Walks.StartFile, cfg.Input.Encoding)
	if err != nil {
		return nil, fmt.Errorf("walks.start-file: %w", err)
	}
	return starts, nil
}

// agreed returns the settings that all workers must share. Files count by content, not by path.
func agreed(cfg *config.Config, starts []string, schema string) map[string]string {
	settings := map[string]string{}
	for name, value := range map[string]any{
		"seed": cfg.Seed, "input": cfg.Input, "graph": cfg.Graph, "sketch": cfg.Sketch, "walks": cfg.Walks,
		"pagerank": cfg.PageRank, "hitters": cfg.Hitters, "estimates": cfg.Estimates, "movers": cfg.Movers, "epoch": cfg.Epoch,
		"output.prefix": cfg.Output.Prefix, "output.format": cfg.Output.Format, "cluster.partitions": cfg.Cluster.Partitions,
	} {
		describe(settings, name, reflect.ValueOf(value))
	}
	describe(settings, "input.schema-file", reflect.ValueOf(schema))
	if cfg.Walks.StartFile != "" {
		describe(settings, "walks.start-file", reflect.ValueOf(starts))
	}
	return settings
}

var wordStart = regexp.MustCompile("([a-z])([A-Z])")

// describe relies on a field's path being its setting's name, so a new setting is covered at once.
func describe(settings map[string]string, name string, value reflect.Value) {
	if value.Kind() == reflect.Struct {
		for field, inner := range value.Fields() {
			describe(settings, name+"."+strings.ToLower(wordStart.ReplaceAllString(field.Name, "$1-$2")), inner)
		}
		return
	}
	text := fmt.Sprint(value)
	if kind := value.Kind(); kind == reflect.String || kind == reflect.Slice {
		text = fmt.Sprintf("%q", value)
	}
	if len(text) > 200 {
		text = fmt.Sprintf("a long value with the hash %.8x", sha256.Sum256([]byte(text)))
	}
	settings[name] = text
}

// lasting returns the settings that decide which graph the internal topics hold.
func lasting(cfg *config.Config, settings map[string]string) map[string]string {
	shape := engine.Shape(cfg)
	// Snapshots list edges, so the sketches may change.
	for _, name := range []string{"seed", "passes.source", "walks.algorithm"} {
		delete(shape, name)
	}
	shape["input.keyed-by-source"], shape["cluster.group"] = settings["input.keyed-by-source"], cfg.Cluster.Group
	return shape
}

// compare names the first of theirs that differs.
func compare(own, theirs map[string]string, whoHas string) error {
	for _, name := range slices.Sorted(maps.Keys(theirs)) {
		if own[name] != theirs[name] {
			return fmt.Errorf("%s is %s here, but %s %s", name, own[name], whoHas, theirs[name])
		}
	}
	return fmt.Errorf("this release has other settings than %s", whoHas)
}
