package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

// bench is what the rows share.
type bench struct {
	ctx context.Context
	// root is the module's folder, and work one that is removed at the end.
	root, work string
	self       string
	row        string
	serial     int

	broker broker
	graphs []*graphFile
}

func newBench(ctx context.Context) (b *bench, err error) {
	b = &bench{ctx: ctx}
	root, err := process.Output(process.Command(ctx, "go", "list", "-m", "-f", "{{.Dir}}"))
	if err != nil {
		return nil, fmt.Errorf("run the benchmark from edgewalk's source folder: %w", err)
	}
	b.root = strings.TrimSpace(string(root))
	if b.self, err = os.Executable(); err != nil {
		return nil, err
	}
	if *cacheDir, err = filepath.Abs(*cacheDir); err != nil {
		return nil, err
	}
	for _, dir := range []string{*cacheDir, cmp.Or(*profileDir, ".")} {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return nil, err
		}
	}
	b.work, err = os.MkdirTemp(*cacheDir, "work-")
	return b, err
}

func (b *bench) close() {
	b.useBroker("")
	os.RemoveAll(b.work)
}

func (b *bench) build() error {
	if *binaryPath != "" {
		return nil
	}
	*binaryPath = filepath.Join(b.work, "edgewalk")
	_, err := process.Output(process.Command(b.ctx, "go", "build", "-C", b.root, "-o", *binaryPath, "."))
	return err
}

// unique returns a name that this run has not used.
func (b *bench) unique(stem string) string {
	b.serial++
	return fmt.Sprintf("%s-%d", stem, b.serial)
}

func (b *bench) tempPath(stem string) string { return filepath.Join(b.work, b.unique(stem)) }

// quickRepeats is for trials so short that one hiccup can spoil them.
func quickRepeats() int {
	if *repeats == 1 {
		return 1
	}
	return *repeats + 2
}

// trials is what one side spent on the same work, several times.
type trials []process.Usage

func (t trials) side(name string, value func(process.Usage) float64) table.Side {
	side := table.Side{Name: name}
	for _, usage := range t {
		side.Values, side.CPU = append(side.Values, value(usage)), append(side.CPU, usage.CPU)
	}
	return side
}

func (t trials) seconds(name string) table.Side {
	return t.side(name, func(u process.Usage) float64 { return u.Seconds })
}

func (t trials) rate(name string, count int) table.Side {
	return t.side(name, func(u process.Usage) float64 { return float64(count) / u.Seconds })
}

func (t trials) peak(name string) table.Side {
	side := t.side(name, func(u process.Usage) float64 { return u.PeakBytes })
	side.CPU = nil
	return side
}

// alternate runs the contestants in turn, so that a drift in the machine's speed falls on all alike.
func alternate(rounds int, contestants ...func() (process.Usage, error)) ([]trials, error) {
	all := make([]trials, len(contestants))
	for range rounds {
		for i, contestant := range contestants {
			usage, err := contestant()
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], usage)
		}
	}
	return all, nil
}

func atLeast(ratio float64) table.Target { return table.Target{AtLeast: ratio} }

func atMost(ratio float64) table.Target { return table.Target{AtMost: ratio} }

// timesLess asks that the other side's time or memory be this many times ours.
func timesLess(ratio float64) table.Target { return table.Target{AtLeast: ratio, Inverse: true} }
