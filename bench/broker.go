package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

const (
	embedded = "embedded"
	kafka    = "kafka"
)

var (
	bothBrokers  = []string{embedded, kafka}
	onlyEmbedded = []string{embedded}
	ownAvro      = stream.Encoding{Format: stream.Avro, IDs: stream.Integers}
)

// broker is a process of its own, which starts when the first topic is needed.
type broker struct {
	kind, address string
	stop          func()
	topics        map[string]*topic
}

// topic holds a stream.
type topic struct {
	address, name string
	spec          stream.Spec
	// alone has the trials of plain ingest so far, which several rows compare with.
	alone trials
}

func (b *bench) useBroker(kind string) {
	if b.broker.stop != nil {
		b.broker.stop()
	}
	b.broker = broker{kind: kind, topics: map[string]*topic{}}
}

func (b *bench) topic(spec stream.Spec, encoding stream.Encoding) (*topic, error) {
	name := fmt.Sprintf("%s-%s-%d-%d", encoding.Format, encoding.IDs, spec.Events, spec.Degree)
	if known := b.broker.topics[name]; known != nil {
		return known, nil
	}
	if b.broker.address == "" {
		start := map[string]func() error{embedded: b.startEmbedded, kafka: b.startKafka}[b.broker.kind]
		if err := start(); err != nil {
			return nil, fmt.Errorf("starting the broker: %w", err)
		}
	}
	events, err := cachedEvents(spec)
	if err != nil {
		return nil, err
	}
	if err := encoding.Produce(b.ctx, []string{b.broker.address}, name, events); err != nil {
		return nil, err
	}
	// Freed later, the stream would cost CPU time during a trial.
	debug.FreeOSMemory()
	b.broker.topics[name] = &topic{address: b.broker.address, name: name, spec: spec}
	return b.broker.topics[name], nil
}

func (b *bench) startEmbedded() error {
	cmd := process.Command(b.ctx, *binaryPath, "broker", "--listen", "127.0.0.1:0")
	output, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	b.broker.stop = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	address, err := bufio.NewReader(output).ReadString('\n')
	b.broker.address = strings.TrimSpace(address)
	return err
}

func (b *bench) startKafka() error {
	script := func(ctx context.Context, verb string) ([]byte, error) {
		cmd := process.Command(ctx, filepath.Join(b.root, "scripts", "kafka.sh"), verb)
		cmd.Env = append(os.Environ(), "KAFKA_DIR="+filepath.Join(b.work, "kafka"), "KAFKA_HEAP=1g")
		return process.Output(cmd)
	}
	b.broker.stop = func() {
		if _, err := script(context.WithoutCancel(b.ctx), "stop"); err != nil {
			fmt.Fprintln(os.Stderr, "bench: Kafka may still be running:", err)
		}
	}
	address, err := script(b.ctx, "start")
	b.broker.address = strings.TrimSpace(string(address))
	return err
}

// counting is a trial of the counting consumer.
func (b *bench) counting(t *topic) func() (process.Usage, error) {
	return func() (process.Usage, error) {
		usage, _, err := process.Measure(b.ctx, nil, b.self, counterRole, t.address, t.name, strconv.Itoa(t.spec.Events))
		return usage, err
	}
}
