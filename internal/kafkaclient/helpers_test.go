package kafkaclient_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/load"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/internal/tail"
)

var must, mustSay = kafkatest.Must, kafkatest.MustSay

// secret is part of every password and token here, right or wrong.
const secret = "hush-hush"

// said collects all that the commands log, print and fail with.
var said transcript

type transcript struct {
	sync.Mutex
	text strings.Builder
}

func (s *transcript) Write(p []byte) (int, error) {
	s.Lock()
	defer s.Unlock()
	return s.text.Write(p)
}

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.NewTextHandler(&said, &slog.HandlerOptions{Level: slog.LevelDebug})))
	status := m.Run()
	for line := range strings.Lines(said.text.String()) {
		if strings.Contains(line, secret) {
			fmt.Print("a secret was told: ", line)
			status = 1
		}
	}
	os.Exit(status)
}

// A user runs the commands with one set of settings.
type user struct {
	t   *testing.T
	ctx context.Context
	cfg *config.Config
}

func newUser(t *testing.T, c *kafkatest.Cluster, flags ...string) user {
	own := []string{"--state.dir", t.TempDir(), "--http.listen=127.0.0.1:0"}
	u := user{t, kafkatest.Context(t), c.Config(append(own, flags...)...)}
	fmt.Fprintf(&said, "%+v\n%#v\n", u.cfg, u.cfg)
	return u
}

func told(err error) error {
	fmt.Fprintln(&said, err)
	return err
}

func (u user) load() error {
	edges := strings.Repeat("ana bo\nbo cy\ncy bo\n", 100)
	return told(load.Files(u.ctx, u.cfg, []string{kafkatest.File(u.t, edges)}, load.Options{Notices: &said}))
}

func (u user) run() error { return told(service.Run(u.ctx, u.cfg, service.Options{Once: true})) }

func (u user) tail(out io.Writer) error {
	writer, err := report.New(out, "json")
	must(u.t, err)
	return told(tail.Print(u.ctx, u.cfg, "ranks", tail.Options{LastEpoch: true}, writer))
}

// mustWork takes a graph through load, run and tail.
func (u user) mustWork() {
	u.t.Helper()
	var ranks strings.Builder
	must(u.t, u.load())
	must(u.t, u.run())
	must(u.t, u.tail(&ranks))
	first, _, _ := strings.Cut(ranks.String(), "\n")
	mustSay(u.t, first, `"vertex":"bo"`, `"rank":1`)
}

// mustBeRefused checks that each command ends by itself, with these words.
func (u user) mustBeRefused(words ...string) {
	u.t.Helper()
	for _, err := range []error{u.load(), u.run(), u.tail(io.Discard)} {
		mustSay(u.t, err, words...)
	}
}
