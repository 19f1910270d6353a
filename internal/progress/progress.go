// Package progress shows how far long work has come, on standard error and only at a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// quickWork ends before any bar is drawn.
	quickWork = 400 * time.Millisecond
	redraw    = 100 * time.Millisecond
	cells     = 24
)

// Bar is one line that is redrawn in place. It is safe for concurrent use.
type Bar struct {
	label   string
	out     io.Writer // nil away from a terminal, and after Done
	columns int

	mutex       sync.Mutex
	began, next time.Time
	done        int64
	drawn       int
}

// New returns a bar, which appears once the work has proved long.
func New(label string) *Bar {
	now := time.Now()
	bar := &Bar{label: label, began: now, next: now.Add(quickWork), columns: 80}
	if descriptor := int(os.Stderr.Fd()); term.IsTerminal(descriptor) {
		bar.out = os.Stderr
		if columns, _, err := term.GetSize(descriptor); err == nil && columns > 1 {
			bar.columns = columns
		}
	}
	return bar
}

// Set says how much is done. A total of 0 is unknown, and going backwards starts a new round.
func (b *Bar) Set(done, total int64) { b.set(done, total, time.Now()) }

func (b *Bar) set(done, total int64, now time.Time) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if done < b.done {
		b.began = now
	}
	if b.done = done; b.out == nil || now.Before(b.next) {
		return
	}
	b.next = now.Add(redraw)
	// A line that wraps could not be redrawn.
	line := []rune(b.label + " " + gauge(done, total, now.Sub(b.began)))
	line = line[:min(len(line), b.columns-1)]
	fmt.Fprintf(b.out, "\r%-*s", b.drawn, string(line))
	b.drawn = max(b.drawn, len(line))
}

func gauge(done, total int64, elapsed time.Duration) string {
	if total <= 0 {
		return fmt.Sprint(done)
	}
	share := min(max(float64(done)/float64(total), 0), 1)
	filled := int(share * cells)
	text := fmt.Sprintf("[%-*s] %3d%%", cells, strings.Repeat("=", filled), int(100*share))
	if share >= 0.01 && elapsed >= time.Second {
		left := time.Duration(float64(elapsed) * (1 - share) / share)
		text += fmt.Sprintf(", %s left", left.Round(time.Second))
	}
	return text
}

// Done removes the bar.
func (b *Bar) Done() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.out != nil && b.drawn > 0 {
		fmt.Fprintf(b.out, "\r%*s\r", b.drawn, "")
	}
	b.out = nil
}
