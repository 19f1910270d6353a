package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/edgewalk/edgewalk/"

// mayImport is the table of docs/architecture.md. Each folder may also import itself.
var mayImport = map[string][]string{
	"algorithms": {},
	"state":      {"algorithms"},
	"schemas":    {},
	"config":     {},
	"consumer":   {"schemas", "config"},
	"producer":   {"schemas", "config"},
}

// effects would give the mathematics I/O, a clock or global randomness.
var effects = []string{"os", "net", "net/http", "time", "log", "log/slog", "math/rand", "crypto/rand"}

func TestImportsFollowTheLayout(t *testing.T) {
	for folder, allowed := range mayImport {
		err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				imported := strings.Trim(spec.Path.Value, `"`)
				ours, isOurs := strings.CutPrefix(imported, module)
				top, _, _ := strings.Cut(ours, "/")
				if isOurs && top != folder && !slices.Contains(allowed, top) ||
					folder == "algorithms" && slices.Contains(effects, imported) || imported == "C" {
					t.Errorf("%s imports %s", path, imported)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}
