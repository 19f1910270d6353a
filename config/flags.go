package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// Register adds --config and a flag for each setting that is, or lies under, one of the prefixes,
// such as "kafka" or "input.topics". With no prefixes it adds them all.
func Register(flags *pflag.FlagSet, prefixes ...string) {
	if flags.Lookup(fileFlag) == nil {
		flags.Var(&flagValue{kind: "path"}, fileFlag, "A YAML, JSON or TOML file of settings. Flags and EDGEWALK_ variables override it.")
	}
	for _, s := range new(Config).settings() {
		wanted := len(prefixes) == 0 || slices.ContainsFunc(prefixes, func(prefix string) bool {
			return strings.HasPrefix(s.name+".", strings.TrimSuffix(prefix, ".")+".")
		})
		if !wanted || flags.Lookup(s.name) != nil {
			continue
		}
		usage := s.help
		if s.kind == "word" {
			usage += " Takes " + s.accepts + "."
		}
		flag := flags.VarPF(&flagValue{kind: s.kind, text: s.preset}, s.name, "", usage)
		if s.kind == "bool" {
			flag.NoOptDefVal = "true"
		}
	}
}

// flagValue keeps a flag's text, so that every source of a setting is parsed and refused alike.
type flagValue struct {
	kind, text string
	changed    bool
}

func (f *flagValue) Type() string   { return f.kind }
func (f *flagValue) String() string { return f.text }

func (f *flagValue) Set(text string) error {
	if f.kind == "list" && f.changed {
		text = f.text + "," + text
	}
	f.text, f.changed = text, true
	return nil
}

// ExplainFlagError adds the nearest flag's name to an error about an unknown one.
func ExplainFlagError(flags *pflag.FlagSet, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var known []string
	flags.VisitAll(func(flag *pflag.Flag) { known = append(known, "--"+flag.Name) })
	if slices.Contains(names(new(Config).settings()), unknown.GetSpecifiedName()) {
		return fmt.Errorf("%w: this command does not use that setting", err)
	}
	return fmt.Errorf("%w%s", err, suggest("--"+unknown.GetSpecifiedName(), known))
}
