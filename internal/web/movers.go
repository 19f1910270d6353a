package web

import (
	"cmp"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/schemas"
)

// moversEachWay is how many rises, and how many falls, the overview has.
const moversEachWay = 10

type moverJSON struct {
	Epoch  int64   `json:"epoch"`
	Vertex string  `json:"vertex"`
	Since  int64   `json:"since"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Error  float64 `json:"error"`
}

func newMoverJSON(m schemas.Mover) moverJSON {
	return moverJSON{m.Epoch, m.Vertex, m.Since, m.Before, m.After, m.Error}
}

func (m moverJSON) size() float64 { return math.Abs(m.After - m.Before) }

// movers goes by size over the whole history, or one busy epoch's small moves would hide a large one.
func (v *view) movers() []moverJSON {
	var all []moverJSON
	for _, moment := range slices.Backward(v.history) {
		all = append(all, moment.movers...)
	}
	return largestMoves(all)
}

// largestMoves sorts moves, and returns the largest, with at most one rise and one fall a vertex.
func largestMoves(moves []moverJSON) []moverJSON {
	slices.SortStableFunc(moves, func(a, b moverJSON) int { return cmp.Compare(b.size(), a.size()) })
	largest, named := []moverJSON{}, map[bool][]string{}
	for _, m := range moves {
		if rose := m.After > m.Before; len(named[rose]) < moversEachWay && !slices.Contains(named[rose], m.Vertex) {
			largest, named[rose] = append(largest, m), append(named[rose], m.Vertex)
		}
	}
	return largest
}
