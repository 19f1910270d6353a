package pagerank

import "github.com/edgewalk/edgewalk/algorithms/graph"

const (
	// queueFrom is the number of vertices from which additions miss the cache often enough to be queued.
	queueFrom = 1 << 18
	queueSize = 1024
	// stride is how many targets are queued at once, however few of them count.
	stride = 16
)

// queue holds back additions to scattered places. Made in one loop with no branch to mispredict,
// their cache misses overlap.
type queue[F float] struct {
	to      []F
	length  int
	targets [queueSize + stride]graph.Vertex
	shares  [queueSize + stride]F
}

// add adds share to each of the targets, now or by the next flush.
func (q *queue[F]) add(targets []graph.Vertex, share F) {
	if len(targets) > 4*stride || cap(targets) < len(targets)+stride || len(q.to) < queueFrom {
		addToEach(q.to, targets, share)
		return
	}
	for i := 0; i < len(targets); i += stride {
		*(*[stride]graph.Vertex)(q.targets[q.length:]) = [stride]graph.Vertex(targets[i : i+stride])
		s := share
		*(*[stride]F)(q.shares[q.length:]) = [stride]F{s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s}
		if q.length += min(stride, len(targets)-i); q.length >= queueSize {
			q.flush()
		}
	}
}

func (q *queue[F]) flush() {
	to, shares := q.to, q.shares[:q.length]
	for i, target := range q.targets[:len(shares)] {
		to[target] += shares[i]
	}
	q.length = 0
}
