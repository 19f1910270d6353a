package engine

import (
	"fmt"
	"io"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

// randomOrderModel is the state of walks.algorithm=random-order: trials, and no table of all vertices.
type randomOrderModel struct {
	cfg      *config.Config
	demands  demands
	set      map[string]bool
	samplers []*randomorder.Sampler
	edges    int64
	// weighted is set once an edge had a weight other than 1, which only uniform walks can ignore.
	weighted bool
	src, dst []byte
}

func openRandomOrder(cfg *config.Config, body io.Reader) (model, error) {
	demands, err := demandsOf(cfg)
	if err != nil {
		return nil, err
	}
	questions, err := readQuestions(cfg)
	if err != nil {
		return nil, err
	}
	m := &randomOrderModel{cfg: cfg, demands: demands, set: map[string]bool{}}
	for _, id := range questions.set {
		m.set[id] = true
	}
	if body != nil {
		return m, m.restore(body)
	}
	for _, options := range demands.samplers() {
		options.Seed = cfg.Seed + uint64(options.Length)<<56
		sampler, err := randomorder.New(options)
		if err != nil {
			return nil, err
		}
		m.samplers = append(m.samplers, sampler)
	}
	return m, nil
}

// restore keeps the saved samplers that the settings still need. Trials cannot be begun mid-stream.
func (m *randomOrderModel) restore(body io.Reader) error {
	saved, err := m.load(body)
	if err != nil {
		return err
	}
	if m.weighted && m.needsWeights() {
		return &ShapeError{"walks.weighted and estimates.set-file", "unset, so that weights were dropped", "asked to use them"}
	}
	for _, asked := range m.demands.samplers() {
		i := slices.IndexFunc(saved, func(s *randomorder.Sampler) bool { return s.Options().Length == asked.Length })
		had := 0
		if i >= 0 {
			had = saved[i].Options().Count
		}
		if had < asked.Count {
			return &ShapeError{"walks and estimates that need", fmt.Sprintf("%d walks of %d steps", had, asked.Length), fmt.Sprint(asked.Count)}
		}
		m.samplers = append(m.samplers, saved[i])
	}
	return nil
}

func (m *randomOrderModel) needsWeights() bool {
	return m.cfg.Walks.Weighted || m.cfg.Estimates.SetFile != ""
}

func (m *randomOrderModel) apply(ends []uint64, weights []int64, text []byte) error {
	ids := schemas.Batch{Text: text}
	for i, weight := range weights {
		if weight == 0 {
			continue
		}
		m.src, m.dst = ids.AppendID(m.src[:0], ends[2*i]), ids.AppendID(m.dst[:0], ends[2*i+1])
		switch {
		case weight < 0:
			return fmt.Errorf("walks.algorithm=random-order takes no deletes, since its trials cannot give an edge back, "+
				"and the edge from %q to %q is deleted after %d inserts: take another algorithm", m.src, m.dst, m.edges)
		case weight != schemas.Unit && m.needsWeights():
			return fmt.Errorf("walks.algorithm=random-order cannot step by weight, as walks.weighted and estimates.set-file need, "+
				"and the edge from %q to %q has weight %g: take another algorithm", m.src, m.dst, float64(weight)/schemas.Unit)
		}
		for _, sampler := range m.samplers {
			sampler.Add(m.src, m.dst)
		}
		m.edges, m.weighted = m.edges+1, m.weighted || weight != schemas.Unit
	}
	return nil
}

// freeze does all the work that needs the samplers, which ingest goes on changing.
func (m *randomOrderModel) freeze(purpose Purpose) (frozen, error) {
	cut := &randomOrderCut{model: m, edges: m.edges}
	if purpose.Solve {
		cut.results = map[int]randomorder.Result{}
		for _, sampler := range m.samplers {
			cut.results[sampler.Options().Length] = sampler.Result()
			cut.bytes += sampler.Bytes()
		}
	}
	var err error
	if purpose.Save {
		cut.stored, err = m.store()
	}
	return cut, err
}

func (*randomOrderModel) keep([]Manifest)  {}
func (*randomOrderModel) diskBytes() int64 { return 0 }
func (*randomOrderModel) close() error     { return nil }
