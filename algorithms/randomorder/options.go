package randomorder

import (
	"errors"
	"fmt"
	"math"
	"unsafe"
)

// maxLength is the longest walk that can be drawn. A fourth step would take over 100,000 trials a walk.
const maxLength = 3

const maxTrials = 1 << 26

// Options say which walks to draw.
type Options struct {
	Seed uint64
	// Count walks of Length steps, from 1 to 3, are drawn from a stream of any length.
	Count, Length int
}

// widestWindow is the most that η may be. It is never less than half of this. The edges that go by
// before a walk's last departure is known must be well under half of the stream.
func widestWindow(length int) float64 {
	if length <= 1 {
		return 1
	}
	return 0.4 / float64(length-1)
}

// successRate is the chance that a trial from a uniformly random vertex yields a walk.
func successRate(length int, window float64) float64 {
	// Past this the rate is zero in floating point anyway.
	const longest = 200
	rate := 1.0
	for earlier := range min(length, longest) {
		rate *= window / (1 + float64(earlier)*widestWindow(length))
	}
	return rate
}

// trials returns how many trials a sampler keeps, so that enough succeed in the narrowest windows.
func (o Options) trials() float64 {
	count := float64(o.Count)
	return math.Ceil((count + 4*math.Sqrt(count) + 4) / thinning / successRate(o.Length, widestWindow(o.Length)/2))
}

// Bytes predicts Sampler.Bytes, for short ids and a graph with more vertices than there are trials.
func (o Options) Bytes() float64 {
	const trialsKept, verticesKept = 2.2, 4
	return o.trials() * (trialsKept*float64(unsafe.Sizeof(trial{})) + verticesKept*(vertexBytes+8))
}

// Check says why the walks cannot be drawn in budget bytes, if they cannot.
func (o Options) Check(budget int64) error {
	switch trials := o.trials(); {
	case o.Count < 1 || o.Length < 1:
		return errors.New("the count and the length of the walks must be at least 1")
	case o.Length > maxLength:
		return fmt.Errorf("a walk of %d steps would cost over %.1g trials, and the longest that is affordable has %d",
			o.Length, min(1/successRate(o.Length, widestWindow(o.Length)/2), 1e300), maxLength)
	case trials > maxTrials || o.Bytes() > float64(budget):
		return fmt.Errorf("%d walks of %d steps would cost %.2g trials and %.0f MiB, which is more than %.0f MiB",
			o.Count, o.Length, trials, o.Bytes()/(1<<20), min(float64(budget), o.Bytes()*maxTrials/trials)/(1<<20))
	}
	return nil
}
