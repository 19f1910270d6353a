package graph

import "slices"

// Source can make passes over the hubs of a cut.
type Source interface {
	// Net reports whether passes keep the promise of Offer.Net.
	Net() bool
	// Pass serves one request.
	Pass(Request) error
}

// Run finishes the jobs in at most limit passes, which they share, and returns how many it began.
// After an error the jobs hold part of a pass and must be dropped.
func Run(source Source, limit int, jobs ...Job) (passes int, err error) {
	for jobs = slices.Clone(jobs); ; {
		offer := Offer{Left: limit - passes, Net: source.Net()}
		var requests []*Request
		jobs = slices.DeleteFunc(jobs, func(job Job) bool {
			request := job.Advance(offer)
			if request != nil {
				requests = append(requests, request)
			}
			return request == nil
		})
		if len(requests) == 0 || offer.Left <= 0 {
			return passes, nil
		}
		passes++
		if err := source.Pass(join(requests)); err != nil {
			return passes, err
		}
	}
}

func join(requests []*Request) Request {
	joined := Request{Hubs: []Vertex{}, Read: func(changes Changes) {
		for _, request := range requests {
			request.Read(changes)
		}
	}}
	for _, request := range requests {
		if request.Hubs == nil {
			joined.Hubs = nil
			return joined
		}
		joined.Hubs = append(joined.Hubs, request.Hubs...)
	}
	slices.Sort(joined.Hubs)
	joined.Hubs = slices.Compact(joined.Hubs)
	return joined
}
