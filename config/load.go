package config

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

const (
	variablePrefix = "EDGEWALK_"
	fileFlag       = "config"
)

// Load returns the settings of parsed flags, over those of EDGEWALK_ variables, over those of the
// file named by --config or EDGEWALK_CONFIG, over the defaults. An error names the setting at fault.
// A secret's file is opened only if its flag is registered, so that commands can share one file of
// settings without sharing every secret.
func Load(flags *pflag.FlagSet) (*Config, error) {
	c := Default()
	table := c.settings()
	known := append(names(table), fileFlag)
	variables, notices := fromVariables(known)
	layers := []map[string]given{variables, fromFlags(flags)}
	c.Notices = notices

	file, ok := layers[1][fileFlag]
	if !ok {
		file = variables[fileFlag]
	}
	if file.text != "" {
		values, err := fromFile(file.text, names(table))
		if err != nil {
			return nil, err
		}
		layers = slices.Insert(layers, 0, values)
	}

	chosen := map[string]given{}
	for _, layer := range layers {
		if err := overlay(chosen, layer, table); err != nil {
			return nil, err
		}
	}
	for i, s := range table {
		value, ok := chosen[s.name]
		if !ok {
			continue
		}
		if i > 0 && table[i-1].kind == "secret" && flags.Lookup(s.name) == nil {
			c.given = append(c.given, s.name)
		} else if err := c.apply(s, value); err != nil {
			return nil, err
		}
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if c.Input.Fields.ID != "" && !c.Upsert() {
		c.Notices = append(c.Notices, "input.fields.id is ignored without input.semantics=upsert, so a repeated event counts twice")
	}
	return c, nil
}

// overlay lays one source over those below it. A secret and its file count as one setting.
func overlay(chosen, layer map[string]given, table []setting) error {
	for _, s := range table {
		if s.kind != "secret" {
			continue
		}
		direct, file := layer[s.name], layer[s.name+secretFileSuffix]
		if direct.text != "" && file.text != "" {
			return fmt.Errorf("%s and %s%s are both set: keep one", s.name, s.name, secretFileSuffix)
		}
		if direct.text != "" || file.text != "" {
			delete(chosen, s.name)
			delete(chosen, s.name+secretFileSuffix)
		}
	}
	maps.Copy(chosen, layer)
	return nil
}

func fromFlags(flags *pflag.FlagSet) map[string]given {
	values := map[string]given{}
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			values[flag.Name] = given{text: flag.Value.String()}
		}
	})
	return values
}

func variableName(name string) string {
	return variablePrefix + strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(name))
}

// fromVariables takes an empty variable as unset. An unknown one is only noticed, because Kubernetes
// makes its own, such as EDGEWALK_SERVICE_HOST, for a service of that name.
func fromVariables(known []string) (values map[string]given, notices []string) {
	variables := make([]string, len(known))
	for i, name := range known {
		variables[i] = variableName(name)
	}
	values = map[string]given{}
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		variable, text, _ := strings.Cut(entry, "=")
		if !strings.HasPrefix(variable, variablePrefix) || text == "" {
			continue
		}
		if i := slices.Index(variables, variable); i >= 0 {
			values[known[i]] = given{text: text, origin: " (from " + variable + ")"}
		} else {
			notices = append(notices, "the variable "+variable+" is no setting and is ignored"+suggest(variable, variables))
		}
	}
	return values, notices
}
