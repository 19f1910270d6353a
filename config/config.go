// Package config turns flags, variables and a file into one validated struct.
package config

import (
	"fmt"
	"slices"
)

//go:generate go test . -run TestReferencePage -update

// Config holds every setting. A field's path, in lower case with hyphens, is the setting's name.
type Config struct {
	Seed      uint64
	Kafka     Kafka
	Input     Input
	Registry  Registry
	Graph     Graph
	Sketch    Sketch
	Walks     Walks
	PageRank  PageRank
	Hitters   Hitters
	Estimates Estimates
	Movers    Movers
	Epoch     Epoch
	Passes    Passes
	State     State
	Output    Output
	HTTP      HTTP
	Cluster   Cluster
	Log       Log

	// Notices are what Load found odd but not wrong, for the caller to log.
	Notices []string

	given []string
}

// settings is the table from which the flags, the variables, the validation and the reference page
// are made. Its rows point into c.
func (c *Config) settings() []setting {
	return slices.Concat(
		[]setting{seed("seed", &c.Seed, 1, "Seeds every hash and draw. In analyze, the same seed, settings and files give the same results.")},
		c.Kafka.settings(), c.Input.settings(), c.Registry.settings(), c.Graph.settings(), c.Sketch.settings(),
		c.Walks.settings(), c.PageRank.settings(), c.Hitters.settings(), c.Estimates.settings(), c.Movers.settings(),
		c.Epoch.settings(), c.Passes.settings(), c.State.settings(), c.Output.settings(), c.HTTP.settings(),
		c.Cluster.settings(), c.Log.settings(),
	)
}

// Validate names the first combination of settings that cannot work. Load calls it.
func (c *Config) Validate() error {
	for _, check := range []func() error{c.checkKafka, c.checkInput, c.checkRegistry, c.checkWalks, c.checkOutput, c.checkHTTP} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// Default returns every setting at its default.
func Default() *Config {
	c := new(Config)
	for _, s := range c.settings() {
		if s.preset == "" {
			continue
		}
		if err := s.set(given{text: s.preset}); err != nil {
			panic(fmt.Sprintf("the default of %s: %v", s.name, err))
		}
	}
	return c
}

// IsSet reports whether a flag, a variable, the file or Set gave the setting its value.
func (c *Config) IsSet(name string) bool { return slices.Contains(c.given, name) }

// Set gives a setting a value, spelt as for its flag. It checks the value but not the combination.
func (c *Config) Set(name, value string) error {
	table := c.settings()
	i := slices.IndexFunc(table, func(s setting) bool { return s.name == name })
	if i < 0 {
		return fmt.Errorf("unknown setting %q%s", name, suggest(name, names(table)))
	}
	return c.apply(table[i], given{text: value})
}

func (c *Config) apply(s setting, value given) error {
	if value.isList && s.kind != "list" {
		return fmt.Errorf("%s%s: takes one value, not a list", s.name, value.origin)
	}
	if err := s.set(value); err != nil {
		return fmt.Errorf("%s%s: %w", s.name, value.origin, err)
	}
	// Clipped, so that a copy of a Config never writes into the original's list.
	c.given = append(slices.Clip(c.given), s.name)
	return nil
}
