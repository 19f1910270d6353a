package config

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/viper"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxFileBytes = 16 << 20

// fromFile reads a file of settings and refuses any key that is not among the known ones.
func fromFile(file string, known []string) (map[string]given, error) {
	content, err := readText(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fileFlag, err)
	}
	reader := viper.NewWithOptions(viper.WithDecoderRegistry(textDecoders{}), viper.KeyDelimiter("\x00"))
	reader.SetConfigType(fileFormat(file, content))
	if err := reader.ReadConfig(bytes.NewReader(content)); err != nil {
		return nil, fmt.Errorf("%s: %s", file, strings.TrimPrefix(err.Error(), "While parsing config: ")+unseen(content))
	}
	values := map[string]given{}
	for _, key := range slices.Sorted(slices.Values(reader.AllKeys())) {
		value, present := reader.Get(key).(given)
		heading := slices.IndexFunc(known, func(name string) bool { return strings.HasPrefix(name, key+".") })
		switch {
		case heading >= 0 && present:
			return nil, fmt.Errorf("%s: %s is a heading, not a setting; it holds settings such as %s", file, key, known[heading])
		case heading < 0 && !slices.Contains(known, key):
			return nil, fmt.Errorf("%s: unknown setting %q%s", file, key, suggest(key, known))
		case present:
			value.origin = " (from " + file + ")"
			values[key] = value
		}
	}
	return values, nil
}

// fileFormat goes by the name's ending and, where that says nothing, by the first line.
func fileFormat(file string, content []byte) string {
	switch ending := strings.ToLower(filepath.Ext(file)); ending {
	case ".json", ".toml", ".yaml", ".yml":
		return ending[1:]
	}
	for line := range strings.Lines(string(content)) {
		line = strings.TrimSpace(line)
		beforeColon, _, _ := strings.Cut(line, ":")
		switch {
		case line == "" || line[0] == '#':
		case line[0] == '{':
			return "json"
		case line[0] == '[' || strings.Contains(beforeColon, "="):
			return "toml"
		default:
			return "yaml"
		}
	}
	return "yaml"
}

// readText returns a small file as UTF-8 with plain line ends, however an editor saved it.
func readText(file string) ([]byte, error) {
	source, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	content, err := io.ReadAll(io.LimitReader(source, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(content) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB", file, maxFileBytes>>20)
	}
	unmarked := unicode.UTF8
	switch zero := bytes.IndexByte(content, 0); {
	case zero == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case zero == 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case !utf8.Valid(content):
		if line := mixedAt(content); line > 0 {
			return nil, fmt.Errorf("%s: line %d is not UTF-8, as other text in the file is; save it as UTF-8", file, line)
		}
		unmarked = charmap.Windows1252
	}
	content, _, err = transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), content)
	if err != nil || bytes.IndexByte(content, 0) >= 0 {
		return nil, fmt.Errorf("%s is not text; save it as UTF-8", file)
	}
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content))), nil
}

// mixedAt returns the first line that is not UTF-8, if other text beyond ASCII is. Otherwise it returns 0.
func mixedAt(content []byte) int {
	if bytes.HasPrefix(content, []byte("\xff\xfe")) || bytes.HasPrefix(content, []byte("\xfe\xff")) ||
		!bytes.ContainsFunc(content, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }) {
		return 0
	}
	return 1 + slices.IndexFunc(bytes.Split(content, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) })
}

// unseen adds to a syntax error the likely cause that an editor does not show.
func unseen(content []byte) string {
	for i, line := range strings.Split(string(content), "\n") {
		if strings.Contains(line, "\u00a0") {
			return fmt.Sprintf(" (line %d has a no-break space)", i+1)
		}
		if strings.HasPrefix(strings.TrimLeft(line, " "), "\t") && fileFormat("", content) == "yaml" {
			return fmt.Sprintf(" (line %d is indented by a tab, which YAML forbids)", i+1)
		}
	}
	return ""
}
