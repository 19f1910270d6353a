//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"syscall"
	"time"
)

// measureLatency times each kind of request, one at a time and with ingest idle, where the empty one
// is at its fastest. Nothing is warmed up: the first requests pay for what an epoch builds on demand.
func measureLatency(s *service, starts []string) (ratio float64, err error) {
	c, err := dial(s.address, starts)
	if err != nil {
		return 0, err
	}
	defer c.Close()
	runtime.GC()
	fmt.Println("| request | median, µs | 99th percentile, µs | slowest, ms | the service's CPU, µs |\n| --- | --- | --- | --- | --- |")
	tails := map[kind]float64{}
	for _, k := range append([]kind{empty}, mix...) {
		before, err := s.cpuSeconds()
		if err != nil {
			return 0, err
		}
		times := make([]float64, *requests)
		slowest := 0.0
		for i := range times {
			if times[i], err = c.ask(k); err != nil {
				return 0, err
			}
			slowest = max(slowest, times[i])
		}
		after, err := s.cpuSeconds()
		if err != nil {
			return 0, err
		}
		tails[k] = quantile(times, 0.99)
		fmt.Printf("| %s | %.0f | %.0f | %.1f | %.0f |\n", k.name, 1e6*quantile(times, 0.5), 1e6*tails[k], 1e3*slowest, 1e6*(after-before)/float64(len(times)))
	}
	return tails[walks] / tails[empty], nil
}

// measureIngest returns the share of its rate that ingest loses to queries, over all the trials.
func measureIngest(ctx context.Context, s *service, input *feed, starts []string) (slowdown float64, err error) {
	if _, err := runTrial(ctx, s, input, nil); err != nil { // the heap and the stores grow once
		return 0, err
	}
	var alone, queried trial
	for i := range 2 * *pairs {
		// The order is ABBA, so that a drift in the machine's speed falls on both alike.
		total, asked := &alone, []string(nil)
		if i%4 == 1 || i%4 == 2 {
			total, asked = &queried, starts
		}
		t, err := runTrial(ctx, s, input, asked)
		if err != nil {
			return 0, err
		}
		*total = trial{total.events + t.events, total.queries + t.queries, total.seconds + t.seconds, total.cpu + t.cpu}
	}
	fmt.Println("\n| queries a second | events a second | the service's CPU an event, ns |\n| --- | --- | --- |")
	for _, t := range []trial{alone, queried} {
		fmt.Printf("| %.0f | %.0f | %.0f |\n", t.queries/t.seconds, t.events/t.seconds, 1e9*t.cpu/t.events)
	}
	if queried.queries/queried.seconds < 0.95*float64(*rate) {
		return 0, errors.New("the queries were not answered at the rate asked for")
	}
	return 1 - alone.seconds/queried.seconds, nil
}

type trial struct{ events, queries, seconds, cpu float64 }

// runTrial holds the service while a backlog is written, and then times it reading that backlog,
// under queries if there are starts.
func runTrial(ctx context.Context, s *service, input *feed, starts []string) (t trial, err error) {
	before, err := s.cpuSeconds()
	if err != nil {
		return t, err
	}
	if err := s.process.Signal(syscall.SIGSTOP); err != nil {
		return t, err
	}
	events, err := input.churn(ctx)
	runtime.GC()
	if err := errors.Join(err, s.process.Signal(syscall.SIGCONT)); err != nil {
		return t, err
	}

	began, stop := time.Now(), func() (float64, error) { return 0, nil }
	if starts != nil {
		stop = startLoad(ctx, s.address, starts)
	}
	var status struct{ Events int64 }
	err = s.await(ctx, "/api/v1/status", &status, func() bool { return status.Events == input.sent })
	seconds := time.Since(began).Seconds()
	perSecond, loadErr := stop()
	after, cpuErr := s.cpuSeconds()
	return trial{float64(events), perSecond * seconds, seconds, after - before}, errors.Join(err, loadErr, cpuErr)
}
