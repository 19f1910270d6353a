package config

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func load(args ...string) (*Config, error) {
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	Register(flags)
	if err := flags.Parse(args); err != nil {
		return nil, ExplainFlagError(flags, err)
	}
	return Load(flags)
}

func mustLoad(t *testing.T, args ...string) *Config {
	t.Helper()
	c, err := load(args...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func save(t *testing.T, name, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestAFlagOutranksAVariableWhichOutranksTheFile(t *testing.T) {
	t.Setenv("EDGEWALK_CONFIG", save(t, "c.yaml", "seed: 2\nwalks: {length: 2, count: 2, weighted: true}\n"))
	t.Setenv("EDGEWALK_WALKS_LENGTH", "3")
	t.Setenv("EDGEWALK_WALKS_COUNT", "3")
	t.Setenv("EDGEWALK_SEED", "")
	c := mustLoad(t, "--walks.count", "4", "--walks.weighted=false")
	if c.Seed != 2 || c.Walks.Length != 3 || c.Walks.Count != 4 || c.Walks.Weighted || c.PageRank.Damping != 0.85 {
		t.Errorf("got %+v", c)
	}
	if !c.IsSet("seed") || c.IsSet("pagerank.damping") {
		t.Error("IsSet must tell a given value from a default")
	}
}

func TestEverySettingHasItsOwnVariable(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range new(Config).settings() {
		if seen[variableName(s.name)] || s.help == "" {
			t.Errorf("%s shares its variable, or has no help", s.name)
		}
		seen[variableName(s.name)] = true
	}
}

func TestMisspeltNames(t *testing.T) {
	_, err := load("--walks.lenght", "3")
	wantError(t, err, "did you mean --walks.length?")
	wantError(t, Default().Set("pagerank.dampng", "0.5"), "did you mean pagerank.damping?")

	few := pflag.NewFlagSet("test", pflag.ContinueOnError)
	Register(few, "kafka")
	wantError(t, ExplainFlagError(few, few.Parse([]string{"--walks.length", "3"})), "does not use that setting")

	if notices := strings.Join(mustLoad(t, "--input.fields.id", "id").Notices, "\n"); !strings.Contains(notices, "input.semantics=upsert") {
		t.Errorf("got %q", notices)
	}
	t.Setenv("EDGEWALK_WALK_LENGTH", "3")
	if notices := strings.Join(mustLoad(t).Notices, "\n"); !strings.Contains(notices, "did you mean EDGEWALK_WALKS_LENGTH?") {
		t.Errorf("got %q", notices)
	}
	t.Setenv("EDGEWALK_SEED", "one")
	_, err = load()
	wantError(t, err, "seed (from EDGEWALK_SEED)")
}

// Each fixture's first line is a comment with the words that its error must have.
func TestBadConfigurations(t *testing.T) {
	files, err := filepath.Glob("testdata/bad/*")
	if err != nil || len(files) == 0 {
		t.Fatal("no fixtures", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			content, err := readText(file)
			if err != nil {
				t.Fatal(err)
			}
			want, _, _ := strings.Cut(string(content), "\n")
			_, err = load("--config", file)
			wantError(t, err, strings.TrimPrefix(want, "# "))
			if strings.Contains(fmt.Sprint(err), "secret") {
				t.Errorf("the error shows a password: %v", err)
			}
		})
	}
}

const (
	asYAML = "seed: 18446744073709551615\nWalks:\n  start: [Zoë, 007, 9007199254740993, 'Lee, Ann']\ninput.window: 7d\n"
	asJSON = `{"seed": 18446744073709551615, "walks": {"start": ["Zoë", "007", 9007199254740993, "Lee, Ann"]}, "input.window": "7d"}`
	asTOML = "seed = '18446744073709551615'\ninput.window = '7d'\n[walks]\nstart = ['Zoë', '007', 9007199254740993, 'Lee, Ann']\n"
)

func TestEverySpellingOfTheFileGivesTheSameSettings(t *testing.T) {
	want := mustLoad(t, "--seed", "18446744073709551615", "--input.window", "168h",
		"--walks.start", "Zoë, 007", "--walks.start", `9007199254740993,"Lee, Ann"`)
	if !slices.Equal(want.Walks.Start, []string{"Zoë", "007", "9007199254740993", "Lee, Ann"}) {
		t.Fatalf("got %q", want.Walks.Start)
	}
	for ending, text := range map[string]string{".yaml": asYAML, ".json": asJSON, ".toml": asTOML} {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		western, _ := charmap.Windows1252.NewEncoder().String(text)
		for i, content := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"), wide, unmarked, western} {
			for _, name := range []string{"c" + ending, "c.conf"} {
				if got, err := load("--config", save(t, name, content)); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("%s as %s, spelling %d: %v", ending, name, i, err)
				}
			}
		}
	}
}

func TestBrokenFiles(t *testing.T) {
	for content, want := range map[string]string{
		"{\n\"seed\": 1,\n}":              "line 3",
		"walks.start: [Zoë]\n# caf\xe9\n": "line 2 is not UTF-8",
		"seed: 1\x00\x00":                 "not text",
	} {
		_, err := load("--config", save(t, "c", content))
		wantError(t, err, want)
	}
	_, err := load("--config", filepath.Join(t.TempDir(), "absent.yaml"))
	wantError(t, err, "absent.yaml")
}

func TestUnits(t *testing.T) {
	c := mustLoad(t, "--state.budget", "1.5GiB", "--output.max-record-bytes", "2 MB", "--input.window", "1.5d", "--walks.count", "1e6")
	if c.State.Budget != 3<<29 || c.Output.MaxRecordBytes != 2e6 || c.Input.Window != 36*time.Hour || c.Walks.Count != 1e6 {
		t.Errorf("got %+v", c)
	}
	for _, bad := range [][2]string{{"state.budget", "-1"}, {"state.budget", "lots"}, {"input.window", "-1h"}, {"walks.count", "1.5"}, {"pagerank.damping", "NaN"}} {
		wantError(t, Default().Set(bad[0], bad[1]), bad[0])
	}
}

func TestSecrets(t *testing.T) {
	t.Setenv("EDGEWALK_REGISTRY_TOKEN", "outranked")
	c := mustLoad(t, "--registry.url", "https://registry.example.com", "--registry.token-file", save(t, "token", "hunter2\r\n"))
	asJSON, err := json.Marshal(c)
	if err != nil || c.Registry.Token.Reveal() != "hunter2" {
		t.Fatalf("got %q, %v", c.Registry.Token.Reveal(), err)
	}
	if shown := fmt.Sprintf("%v %#v %s", c, c, asJSON); strings.Contains(shown, "hunter2") {
		t.Errorf("the token shows in %s", shown)
	}
	_, err = load("--registry.token", "a", "--registry.token-file", "b")
	wantError(t, err, "keep one")
}

func FuzzFile(f *testing.F) {
	for _, content := range []string{asYAML, asJSON, asTOML, "a: &a [*a]", "state.budget: 1Gi\ninput.columns: src,dst"} {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if c, err := load("--config", save(t, "c", content)); err == nil && (c.Walks.Count < 0 || !(c.PageRank.Damping < 1) || c.Epoch.Interval <= 0) {
			t.Errorf("%q gives %+v", content, c)
		}
	})
}
