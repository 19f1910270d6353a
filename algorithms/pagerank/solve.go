package pagerank

import (
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// vertexCost is what visiting a vertex costs, in edges.
	vertexCost = 4
	// These are how much sweeps may leave of the bound however loose the tolerance, lest ranks flicker
	// from one epoch to the next. On a small graph sweeps cost nothing.
	settledSmall, settledLarge = 1e-4, 1e-3
	// finely is the residual that the last solve leaves, as a share of the samples' error.
	finely = 1.0 / 100
	// eagerSkip and safeSkip are the share of the residual that a sweep may leave where it is. Below a
	// half, both signs get pushed, they cancel in the teleport, and the norm must fall.
	eagerSkip, safeSkip = 1.0, 0.25
	// trusted is how far the norm may fall before single precision is likely to show.
	trusted = 1e-5
	// patience is how many sweeps in a row may fail to reach a new low.
	patience = 32
)

// roughly is that share for a solve that a pass will follow. Where the hubs hold little of the rank,
// sweeps are the dear part, and what they leave hardly slows the passes.
func (m *model) roughly() float64 {
	inRows := 1.0
	for _, rank := range m.hubRanks() {
		inRows -= rank
	}
	return max(finely, math.Pow(inRows, 8)/2)
}

// enough returns the residual that no longer matters beside the tolerance or the samples' error.
func (m *model) enough(tolerance, share float64) float64 {
	allowed, fromSamples := tolerance*(1-m.damping)-m.rounding(), m.sampleError()
	if fromSamples >= 0.9*allowed {
		return max(fromSamples*share, m.rounding()/4)
	}
	settled := settledSmall
	if m.live >= lanesFrom {
		settled = settledLarge
	}
	return min(0.95*(allowed-fromSamples), max(settled*(1-m.damping), fromSamples*finely))
}

// solve sweeps until the residual is small enough, or stops falling.
func (m *model) solve(tolerance, share float64) {
	r := &m.residual
	for skip, best, failures := eagerSkip, r.norm, 0; r.norm > 0.95*m.enough(tolerance, share) && failures < patience; {
		if r.norm < trusted*r.peak {
			m.measure()
		}
		before := r.norm
		m.sweep(skip * r.norm / m.work)
		if failures++; r.norm < best*(1-(1-m.damping)/100) {
			best, failures = r.norm, 0
		}
		switch {
		case r.norm <= before*(1+m.damping)/2 && failures == 0:
			skip = eagerSkip
		case skip == eagerSkip:
			skip = safeSkip
		default:
			// What is pushed may be nearly all of x, and then rescaling undoes the sweep.
			skip = 0
		}
	}
}

// prove measures the residual, and solves again while that shows more than the sweeps believed.
func (m *model) prove(tolerance float64) {
	for r, previous := &m.residual, math.Inf(1); !r.measured; {
		if m.measure(); r.norm > m.enough(tolerance, finely) && r.norm < previous/1.01 {
			previous = r.norm
			m.solve(tolerance, finely)
		}
	}
}

// sweep is Gauss–Seidel in push form. It moves into x each residual that is worth its edges, and
// passes it on at once. What no edge carries is teleported, so the residual keeps a sum of zero and
// the slowest error, that of the total, never arises.
func (m *model) sweep(perEdge float64) {
	added := m.residual.sum(func(lane, first, end int) float64 { return m.push(m.residual.copies[lane], first, end, perEdge) })
	m.rescale(-m.residual.gather(), added)
}

// push sweeps one block, and returns what it added to x.
func (m *model) push(residual []float32, first, end int, perEdge float64) (added float64) {
	block, waiting := &m.cut.Blocks[first/graph.BlockSize], queue[float32]{to: residual}
	plainStart, weightedStart := startsOf(block.PlainStart), startsOf(block.WeightedStart)
	for group := 0; first+group < end; group += groupSize {
		amounts := residual[first+group : min(first+group+groupSize, end)]
		for chosen := worthPushing(amounts, plainStart[group:], weightedStart[group:], perEdge); chosen != 0; chosen &= chosen - 1 {
			i := group + bits.TrailingZeros64(chosen)
			v := graph.Vertex(first + i)
			amount, plain := float64(residual[v]), block.Plain[plainStart[i]:plainStart[i+1]]
			residual[v] = 0
			switch {
			case weightedStart[i] < weightedStart[i+1] || len(plain) == 0:
				spread(m, residual, v, m.damping*amount)
			case plain[0] == v && len(plain) == 1:
				// A lone self-loop would hand the same rank back for ever.
				amount /= 1 - m.damping
			default:
				waiting.add(plain, float32(m.damping*amount)/float32(len(plain)))
			}
			m.x[v] += amount
			added += amount
		}
	}
	waiting.flush()
	return added
}

// groupSize is how many vertices are chosen from at once.
const groupSize = 64

// worthPushing has a bit for each amount that pays for its vertex's edges. It takes no branch on them,
// because that would be mispredicted at about every other vertex.
func worthPushing(amounts []float32, plainStart, weightedStart []uint32, perEdge float64) (chosen uint64) {
	plainStart, weightedStart = plainStart[:len(amounts)+1], weightedStart[:len(amounts)+1]
	end := plainStart[len(amounts)] + weightedStart[len(amounts)]
	for i := len(amounts) - 1; i >= 0; i-- {
		start := plainStart[i] + weightedStart[i]
		least := float32(perEdge) * float32(int64(end-start)+vertexCost)
		// Floats of one sign are in the order of their bits.
		short := math.Float32bits(least) - math.Float32bits(amounts[i])&^(1<<31)
		chosen, end = chosen<<1|uint64(short>>31), start
	}
	return chosen
}

var noStarts [graph.BlockSize + 1]uint32

func startsOf(starts []uint32) *[graph.BlockSize + 1]uint32 {
	if starts == nil {
		return &noStarts
	}
	return (*[graph.BlockSize + 1]uint32)(starts)
}

// rescale teleports jump, and brings x back to a sum of 1 with the residual in step.
func (m *model) rescale(jump, added float64) {
	r, factor, share := &m.residual, 1/(1+added), jump/float64(m.live)
	r.peak *= math.Abs(factor) // earlier rounding is scaled too
	if m.homes != nil {
		share = 0
		for _, v := range m.homes {
			r.copies[int(v)/graph.BlockSize%r.inUse][v] += float32(jump / float64(len(m.homes)))
		}
	}
	r.setNorm(r.sum(func(lane, first, end int) (norm float64) {
		own, x, offset := r.copies[lane][first:end], m.x[first:end], m.offset[first:end]
		live, shares := m.cut.Live[first/64:], [2]float64{0, share}
		for i := range own {
			amount := (float64(own[i]) + shares[live[i/64]>>(i%64)&1] + added*offset[i]) * factor
			own[i], x[i] = float32(amount), x[i]*factor
			norm += math.Abs(amount)
		}
		return norm
	}))
}

// powerStep is one plain iteration, which gains a factor α however poor the samples are. The flow
// must have been frozen at x. It returns the bound.
func (m *model) powerStep() float64 {
	m.measure()
	// The step is off by as much as the stored residual is, and so is the total that it leaves.
	bound := m.damping*m.bound() + 3*(m.sampleError()+m.rounding()+0x1p-23*m.residual.norm)
	m.residual.eachBlock(func(lane, first, end int) {
		for v := first; v < end; v++ {
			m.x[v] += float64(m.residual.copies[lane][v])
		}
	})
	m.normalise()
	return bound
}
