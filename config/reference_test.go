package config

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/settings.md")

const referenceOpening = `# Settings

Each setting is a flag, a variable and a key in a file, in that order of precedence:

    edgewalk run --walks.length 80
    EDGEWALK_WALKS_LENGTH=80 edgewalk run
    edgewalk run --config edgewalk.yaml     # or EDGEWALK_CONFIG

The file is YAML, JSON or TOML. Keys may be nested or dotted:

    kafka.brokers: [kafka-1:9092, kafka-2:9092]
    walks:
      length: 80
      start: [ana, 007]     # ids stay text: 007 is not 7

- A variable's name is the setting's in capitals, with underscores for dots and hyphens. An empty one counts as unset.
- A list has commas between its items, and quotes around an item that holds one. A list's flag may be repeated.
- A switch is turned on by its bare flag, and off by ~--walks.weighted=false~.
- A secret is never printed, and has a twin that reads it from a file.
- An unknown flag or key, a value out of range and an impossible combination are refused before any work.
  An unknown ~EDGEWALK_~ variable only gets a notice, because Kubernetes makes some of its own.

This page is written by ~go generate ./config~.
`

func referencePage() string {
	var page strings.Builder
	page.WriteString(strings.ReplaceAll(referenceOpening, "~", "`"))
	last := ""
	for _, s := range new(Config).settings() {
		if area, _, _ := strings.Cut(s.name, "."); area != last {
			fmt.Fprintf(&page, "\n## %s\n\n| setting | default | takes | meaning |\n| --- | --- | --- | --- |\n", area)
			last = area
		}
		preset := ""
		if s.preset != "" {
			preset = "`" + s.preset + "`"
		}
		accepts := strings.Replace(s.accepts, fmt.Sprint(" to ", many), "", 1)
		fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", s.name, preset, accepts, s.help)
	}
	return page.String()
}

func TestReferencePage(t *testing.T) {
	const file = "../docs/settings.md"
	if *update {
		if err := os.WriteFile(file, []byte(referencePage()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	page, err := readText(file)
	if err != nil {
		t.Fatal(err)
	}
	if string(page) != referencePage() {
		t.Error("docs/settings.md is out of date: run go generate ./config")
	}
}
