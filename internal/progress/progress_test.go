package progress

import (
	"strings"
	"testing"
	"time"
)

func TestBarWaitsRedrawsAndClears(t *testing.T) {
	var screen strings.Builder
	began := time.Unix(0, 0)
	bar := &Bar{label: "pass 1", out: &screen, columns: 80, began: began, next: began.Add(quickWork)}
	bar.set(1, 100, began.Add(quickWork/2))
	bar.set(25, 100, began.Add(2*time.Second))
	bar.set(26, 100, began.Add(2*time.Second+redraw/2))
	bar.Done()
	bar.set(50, 100, began.Add(time.Minute))
	const line = "pass 1 [======                  ]  25%, 6s left"
	if want := "\r" + line + "\r" + strings.Repeat(" ", len(line)) + "\r"; screen.String() != want {
		t.Errorf("got %q", screen.String())
	}
}

func TestBarFitsANarrowTerminal(t *testing.T) {
	var screen strings.Builder
	bar := &Bar{label: "pass 1", out: &screen, columns: 12}
	bar.set(200, 100, time.Unix(1, 0))
	if screen.String() != "\rpass 1 [===" {
		t.Errorf("got %q", screen.String())
	}
}
