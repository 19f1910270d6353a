package plot

import (
	"encoding/xml"
	"math"
	"slices"
	"testing"
)

func TestPointsLieWhereTheirAxesSay(t *testing.T) {
	name := `<a & "b">`
	svg, err := Chart{Title: name, X: Axis{Log: true}, Series: []Series{{Name: name, Points: []Point{{1, 0}, {10, 2}, {100, 8}}}}}.SVG()
	var drawn struct {
		Title string `xml:"title"`
		Line  struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	if err != nil || xml.Unmarshal(svg, &drawn) != nil {
		t.Fatalf("%v:\n%s", err, svg)
	}
	if want := "78.0,300.0 307.0,235.0 536.0,40.0"; drawn.Title != name || drawn.Line.Points != want {
		t.Errorf("drew %+v, want %s", drawn, want)
	}
}

func TestWhatCannotBeShownIsRefused(t *testing.T) {
	for _, points := range [][]Point{nil, {{0, 1}}, {{1, math.NaN()}}} {
		if _, err := (Chart{X: Axis{Log: true}, Series: []Series{{Points: points}}}).SVG(); err == nil {
			t.Errorf("drew %v", points)
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct{ got, want []float64 }{
		{logTicks(40, 250), []float64{30, 100, 300}},
		{logTicks(10, 10), []float64{10, 30}},
		{logTicks(1e-9, 2), []float64{1e-9, 1e-7, 1e-5, 1e-3, 0.1, 10}},
		{linearTicks(0, 17), []float64{0, 5, 10, 15, 20}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestSlope(t *testing.T) {
	if got := Slope([]Point{{1, 3}, {4, 6}, {100, 30}}); math.Abs(got-0.5) > 1e-12 {
		t.Errorf("3√x has slope %g", got)
	}
}
