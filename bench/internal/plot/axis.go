package plot

import (
	"fmt"
	"math"
	"slices"
)

// Axis says how one coordinate is shown. A linear axis includes zero.
type Axis struct {
	Label string
	Log   bool
	// Format spells the ticks. The default is Number.
	Format func(float64) string
}

// Number spells a value briefly, such as 0.25, 30k or 1e-06.
func Number(value float64) string { return withPrefix(value, "", "k", "M", "G", "T") }

// Bytes spells a size in powers of 1,000, on which the ticks fall.
func Bytes(value float64) string { return withPrefix(value, " B", " kB", " MB", " GB", " TB") }

func withPrefix(value float64, units ...string) string {
	for math.Abs(value) >= 999.5 && len(units) > 1 {
		value, units = value/1000, units[1:]
	}
	return fmt.Sprintf("%.3g%s", value, units[0])
}

// scale is an axis fitted to some values. Its first tick lies at the pixel from, and its last at to.
type scale struct {
	Axis
	ticks    []float64
	from, to float64
}

func (a Axis) fit(values []float64, from, to float64) (scale, error) {
	if len(values) == 0 {
		return scale{}, fmt.Errorf("the axis %q has no values", a.Label)
	}
	for _, value := range values {
		if math.IsNaN(value) || math.IsInf(value, 0) || a.Log && value <= 0 {
			return scale{}, fmt.Errorf("the axis %q cannot show %g", a.Label, value)
		}
	}
	if a.Format == nil {
		a.Format = Number
	}
	if a.Log {
		return scale{a, logTicks(slices.Min(values), slices.Max(values)), from, to}, nil
	}
	return scale{a, linearTicks(min(slices.Min(values), 0), max(slices.Max(values), 0)), from, to}, nil
}

const mostIntervals = 8

// logTicks brackets the range in powers of ten, with their triples too if it is narrow.
func logTicks(low, high float64) (ticks []float64) {
	first := int(math.Floor(math.Log10(low)))
	last := max(int(math.Ceil(math.Log10(high))), first+1)
	step := (last - first + mostIntervals - 1) / mostIntervals
	for power := first; power < last+step; power += step {
		if ticks = append(ticks, math.Pow10(power)); 2*(last-first) <= mostIntervals && power < last {
			ticks = append(ticks, 3*math.Pow10(power))
		}
	}
	if len(ticks) > 2 && ticks[1] <= low {
		ticks = ticks[1:]
	}
	if end := len(ticks) - 1; end > 1 && ticks[end-1] >= high {
		ticks = ticks[:end]
	}
	return ticks
}

func linearTicks(low, high float64) (ticks []float64) {
	if low == high {
		high = 1
	}
	least := (high - low) / mostIntervals
	step := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	for i := int(math.Floor(low / step)); i <= int(math.Ceil(high/step)); i++ {
		ticks = append(ticks, float64(i)*step)
	}
	return ticks
}

func (s scale) place(value float64) float64 {
	low, high := s.ticks[0], s.ticks[len(s.ticks)-1]
	if s.Log {
		value, low, high = math.Log(value), math.Log(low), math.Log(high)
	}
	return s.from + (s.to-s.from)*(value-low)/(high-low)
}

// Slope fits log y = slope·log x + c to the points by least squares.
func Slope(points []Point) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for _, point := range points {
		x, y := math.Log(point.X), math.Log(point.Y)
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
	}
	n := float64(len(points))
	return (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX)
}
