// Package plot draws line charts as SVG, for the pages under docs.
package plot

import (
	"bytes"
	"fmt"
	"html"
	"os"
)

// Chart is some series over one pair of axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Series is a line through its points, in their order.
type Series struct {
	Name   string
	Points []Point
	// Dashed is for a line to compare with, which was not measured. It has no markers.
	Dashed bool
}

// Point is one measurement.
type Point struct{ X, Y float64 }

// The layout, in pixels. The legend lies below the frame, in two columns.
const (
	width                    = 560
	left, right, top, bottom = 78, 536, 40, 300
	legendTop, legendRow     = 360, 18
)

// colours are Okabe and Ito's, which colour-blind readers can tell apart.
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"}

// Save writes the chart to a file.
func (c Chart) Save(path string) error {
	svg, err := c.SVG()
	if err != nil {
		return err
	}
	return os.WriteFile(path, svg, 0o644)
}

// SVG draws the chart. It fails if there is no point, or one that its axis cannot show.
func (c Chart) SVG() ([]byte, error) {
	var xs, ys []float64
	for _, series := range c.Series {
		for _, point := range series.Points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
	}
	x, err := c.X.fit(xs, left, right)
	if err != nil {
		return nil, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	y, err := c.Y.fit(ys, bottom, top)
	if err != nil {
		return nil, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	var out canvas
	height := legendTop + legendRow*((len(c.Series)+1)/2)
	out.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12" fill="#222">`, width, height)
	out.add(`<title>%s</title>`, html.EscapeString(c.Title))
	out.add(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	out.text(width/2, 24, `text-anchor="middle" font-size="15" font-weight="bold"`, c.Title)
	out.axes(x, y)
	for i, series := range c.Series {
		out.series(i, series, x, y)
	}
	out.add(`</svg>`)
	return out.Bytes(), nil
}

type canvas struct{ bytes.Buffer }

func (c *canvas) add(format string, values ...any) { fmt.Fprintf(c, format+"\n", values...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

func (c *canvas) axes(x, y scale) {
	for _, tick := range x.ticks {
		c.add(`<path d="M%.1f %dV%d" stroke="#e4e4e4"/>`, x.place(tick), top, bottom)
		c.text(x.place(tick), bottom+17, `text-anchor="middle"`, x.Format(tick))
	}
	for _, tick := range y.ticks {
		c.add(`<path d="M%d %.1fH%d" stroke="#e4e4e4"/>`, left, y.place(tick), right)
		c.text(left-6, y.place(tick)+4, `text-anchor="end"`, y.Format(tick))
	}
	c.add(`<path d="M%d %dV%dH%d" fill="none" stroke="#555"/>`, left, top, bottom, right)
	c.text((left+right)/2, bottom+36, `text-anchor="middle"`, x.Label)
	c.text(-(top+bottom)/2, 16, `text-anchor="middle" transform="rotate(-90)"`, y.Label)
}

func (c *canvas) series(i int, s Series, x, y scale) {
	colour := colours[i%len(colours)]
	stroke := `fill="none" stroke-width="2" stroke="` + colour + `"`
	if s.Dashed {
		stroke += ` stroke-dasharray="5 4"`
	}
	var line []byte
	for _, point := range s.Points {
		line = fmt.Appendf(line, "%.1f,%.1f ", x.place(point.X), y.place(point.Y))
		if !s.Dashed {
			c.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, x.place(point.X), y.place(point.Y), colour)
		}
	}
	c.add(`<polyline points="%s" %s/>`, bytes.TrimSpace(line), stroke)
	keyX, keyY := float64(24+i%2*width/2), float64(legendTop+i/2*legendRow)
	c.add(`<path d="M%.1f %.1fh24" %s/>`, keyX, keyY-4, stroke)
	c.text(keyX+30, keyY, `text-anchor="start"`, s.Name)
}
