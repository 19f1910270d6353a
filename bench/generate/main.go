// Command generate writes a power-law stream with 10% deletes to standard output or to a topic.
//
//	go run ./bench/generate -events 5000000 -degree 10 > events.txt
//	go run ./bench/generate -events 5000000 -format avro -brokers 127.0.0.1:9092
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

var (
	count   = flag.Int("events", 5_000_000, "the length of the stream")
	degree  = flag.Int("degree", 10, "the average out-degree at its end")
	seed    = flag.Uint64("seed", 1, "the same seed gives the same stream")
	ids     = flag.String("ids", "integer", "integer, or text for 32 characters")
	format  = flag.String("format", "", "signed (the default) or plain lines, or json; for a topic avro (the default), registry or json")
	net     = flag.Bool("live", false, "write only the edges that are live at the end")
	brokers = flag.String("brokers", "", "write to a topic of these brokers")
	topic   = flag.String("topic", "edges", "the topic")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run() error {
	events, live, err := stream.Generate(stream.Spec{Events: *count, Degree: *degree, Seed: *seed})
	if err != nil {
		return err
	}
	if *net {
		events = live
	}
	encoding := stream.Encoding{Format: stream.Format(*format), IDs: stream.IDs(*ids)}
	if *brokers != "" {
		encoding.Format = cmp.Or(encoding.Format, stream.Avro)
		return encoding.Produce(context.Background(), strings.Split(*brokers, ","), *topic, events)
	}
	encoding.Format = cmp.Or(encoding.Format, stream.Signed)
	return encoding.Write(os.Stdout, events)
}
