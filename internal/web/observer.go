package web

import (
	"errors"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// observer counts API requests. Its labels come from the table of routes, never from a request.
type observer struct {
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
}

func newObserver(registry *prometheus.Registry, status func() Status) (observer, error) {
	o := observer{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "edgewalk_http_requests_total", Help: "API requests, by route and status code.",
		}, []string{"route", "code"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "edgewalk_http_request_duration_seconds", Help: "Time to answer an API request, by route.",
			Buckets: prometheus.ExponentialBuckets(0.0001, 4, 9),
		}, []string{"route"}),
	}
	ready := prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "edgewalk_ready", Help: "1 while /readyz succeeds, else 0."}, func() float64 {
		if status().Ready != nil {
			return 0
		}
		return 1
	})
	return o, errors.Join(registry.Register(ready), registry.Register(o.requests), registry.Register(o.seconds))
}

func (o observer) observe(route string, status int, took time.Duration) {
	o.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	o.seconds.WithLabelValues(route).Observe(took.Seconds())
}
