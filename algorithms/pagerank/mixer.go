package pagerank

import "math"

// mixerDepth is how many earlier passes inform the next.
const mixerDepth = 5

// mixer chooses the ranks that the next pass freezes, by Anderson acceleration: the blend of earlier
// answers whose drifts cancel best. It makes up for poor samples, and works on the hubs alone.
type mixer struct {
	lastAnswer, lastDrift []float64
	// driftSteps are orthonormal, and answerSteps have been combined in the same way.
	answerSteps, driftSteps [][]float64
}

// next takes the ranks that were frozen and the model's answer to them.
func (m *mixer) next(frozen, answer []float64) []float64 {
	drift := combine(answer, frozen, -1)
	if m.lastDrift != nil {
		m.remember(combine(answer, m.lastAnswer, -1), combine(drift, m.lastDrift, -1))
	}
	m.lastAnswer, m.lastDrift = answer, drift

	blend := combine(answer, answer, 0)
	for i, step := range m.driftSteps {
		blend = combine(blend, m.answerSteps[i], -dot(step, drift))
	}
	var total float64
	for i := range blend {
		blend[i] = max(blend[i], 0)
		total += blend[i]
	}
	if !(total <= 1.25) { // too large for the flow's fixed point, or not a number
		return answer
	}
	return blend
}

func (m *mixer) remember(answerStep, driftStep []float64) {
	if len(m.driftSteps) == mixerDepth {
		m.answerSteps, m.driftSteps = m.answerSteps[1:], m.driftSteps[1:]
	}
	whole := length(driftStep)
	for i, step := range m.driftSteps {
		overlap := dot(step, driftStep)
		answerStep, driftStep = combine(answerStep, m.answerSteps[i], -overlap), combine(driftStep, step, -overlap)
	}
	novel := length(driftStep)
	if novel <= whole/100 {
		// Nothing new but the solver's noise, which the older steps would only amplify.
		m.answerSteps, m.driftSteps = nil, nil
		return
	}
	m.answerSteps = append(m.answerSteps, combine(answerStep, answerStep, 1/novel-1))
	m.driftSteps = append(m.driftSteps, combine(driftStep, driftStep, 1/novel-1))
}

// combine returns a + factor·b.
func combine(a, b []float64, factor float64) []float64 {
	sum := make([]float64, len(a))
	for i := range sum {
		sum[i] = a[i] + factor*b[i]
	}
	return sum
}

func dot(a, b []float64) (total float64) {
	for i := range a {
		total += a[i] * b[i]
	}
	return total
}

func length(a []float64) float64 { return math.Sqrt(dot(a, a)) }
