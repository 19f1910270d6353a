// Package feed turns the settings into decoders and encoders, and talks to the schema registry.
package feed

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

// DecoderOptions describes the input. Once it has succeeded, schemas.NewDecoder accepts the options.
// Their Registry, which is nil without registry.url, also serves schemas.NewRecordDecoder.
func DecoderOptions(cfg *config.Config) (schemas.DecoderOptions, error) {
	in := cfg.Input
	options := schemas.DecoderOptions{
		Format: in.Format,
		Upsert: cfg.Upsert(),
		Fields: schemas.Fields{
			Src: in.Fields.Src, Dst: in.Fields.Dst, Weight: in.Fields.Weight, Op: in.Fields.Op, ID: in.Fields.ID,
		},
		InsertWords: in.InsertWords,
		DeleteWords: in.DeleteWords,
		Collection:  in.Collection,
		Notice:      warnOnce(),
	}
	if in.SchemaFile != "" {
		text, err := os.ReadFile(in.SchemaFile)
		if err != nil {
			return options, fmt.Errorf("input.schema-file: %w", err)
		}
		if options.Schema = strings.TrimPrefix(string(text), "\ufeff"); options.Schema == "" {
			return options, fmt.Errorf("input.schema-file: %s is empty", in.SchemaFile)
		}
	}
	if cfg.Registry.URL != "" {
		registry, err := newRegistry(cfg.Registry)
		if err != nil {
			return options, err
		}
		options.Registry = registry
	}
	_, err := schemas.NewDecoder(options)
	return options, err
}

// warnOnce logs each text once, however many decoders share the options.
func warnOnce() func(string) {
	var said sync.Map
	return func(text string) {
		if _, repeat := said.LoadOrStore(text, true); !repeat {
			slog.Warn(text)
		}
	}
}

// OutputEncoder returns the encoder of results. For Avro with a registry it first registers each
// schema under its topic's subject, and waits for a registry that is down until ctx ends.
func OutputEncoder(ctx context.Context, cfg *config.Config) (*schemas.Encoder, error) {
	if cfg.Registry.URL == "" || cfg.Output.Format == "json" {
		return schemas.NewEncoder(cfg.Output.Format, nil), nil
	}
	registry, err := newRegistry(cfg.Registry)
	if err != nil {
		return nil, err
	}
	ids := map[string]int{}
	for _, kind := range schemas.Kinds() {
		subject := cfg.Output.Prefix + "." + kind + "-value"
		if ids[kind], err = registry.register(ctx, subject, schemas.Schema(kind)); err != nil {
			return nil, fmt.Errorf("registering %s: %w", subject, err)
		}
	}
	return schemas.NewEncoder(cfg.Output.Format, ids), nil
}
