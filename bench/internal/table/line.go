// Package table holds the benchmark's results, and writes them as text and as Markdown.
package table

import (
	"fmt"
	"slices"
)

// Line compares one measure on one input.
type Line struct {
	// Row is the name that runs the line again, on Broker if it has one.
	Row, Broker    string
	Measure, Input string
	Unit           Unit
	Ours, Beside   Side
	Target         Target
	Note           string `json:",omitempty"`
}

// Side is the trials of one contestant, or a limit.
type Side struct {
	Name   string `json:",omitempty"`
	Values []float64
	// CPU has each trial's CPU seconds, where they were measured.
	CPU []float64 `json:",omitempty"`
}

// Fixed returns a side with one value.
func Fixed(name string, value float64) Side { return Side{Name: name, Values: []float64{value}} }

// Unit says what a line's values are.
type Unit string

// The units.
const (
	PerSecond   Unit = "M/s"
	Seconds     Unit = "s"
	Nanoseconds Unit = "ns"
	Bytes       Unit = "MB"
)

func (u Unit) spell(value float64) string {
	if u == PerSecond || u == Bytes {
		value /= 1e6
	}
	return digits(value)
}

// digits gives three significant digits, or more before the point.
func digits(value float64) string {
	if value >= 99.95 {
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%#.3g", value)
}

// Target is a bound on a line's ratio. With neither bound, the line is only for information.
type Target struct {
	AtLeast, AtMost float64 `json:",omitempty"`
	// Inverse makes the ratio the other side over ours, as in "ten times faster".
	Inverse bool `json:",omitempty"`
}

// Median returns the middle value, or the mean of the middle two.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Ratio compares the medians.
func (l Line) Ratio() float64 {
	ratio := Median(l.Ours.Values) / Median(l.Beside.Values)
	if l.Target.Inverse {
		return 1 / ratio
	}
	return ratio
}

func (l Line) verdict() (target, result string) {
	var met bool
	switch t := l.Target; {
	case t.AtLeast > 0:
		target, met = fmt.Sprintf("≥ %g×", t.AtLeast), l.Ratio() >= t.AtLeast
	case t.AtMost > 0:
		target, met = fmt.Sprintf("≤ %g×", t.AtMost), l.Ratio() <= t.AtMost
	default:
		return "", ""
	}
	if met {
		return target, "met"
	}
	return target, "MISSED"
}

func (l Line) ratio() string {
	text := digits(l.Ratio()) + "×"
	switch {
	case !l.Target.Inverse:
		return text
	case l.Unit == Bytes:
		return text + " smaller"
	}
	return text + " faster"
}

func (s Side) spell(unit Unit) string {
	text := unit.spell(Median(s.Values)) + " " + string(unit)
	if least, most := unit.spell(slices.Min(s.Values)), unit.spell(slices.Max(s.Values)); least != most {
		text += " (" + least + "–" + most + ")"
	}
	if s.Name != "" {
		text = s.Name + ": " + text
	}
	return text
}

func (l Line) cpu() string {
	if len(l.Ours.CPU) == 0 {
		return ""
	}
	text := digits(Median(l.Ours.CPU))
	if len(l.Beside.CPU) > 0 {
		text += " / " + digits(Median(l.Beside.CPU))
	}
	return text
}

var heading = []string{"measure", "input", "edgewalk", "beside", "ratio", "target", "result", "CPU s", "note"}

func (l Line) cells() []string {
	input := l.Input
	if l.Broker != "" {
		input += ", " + l.Broker
	}
	target, result := l.verdict()
	return []string{l.Measure, input, l.Ours.spell(l.Unit), l.Beside.spell(l.Unit), l.ratio(), target, result, l.cpu(), l.Note}
}
