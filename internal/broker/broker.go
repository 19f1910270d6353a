// Package broker is the embedded Kafka broker, for demos and tests. It keeps everything in memory.
package broker

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
)

const partitions = 4

// Broker is a running broker.
type Broker struct {
	cluster *kfake.Cluster
}

// Start listens on HOST:PORT. An empty host is loopback, and port 0 any free one. The broker creates
// a topic when a producer first asks for it.
func Start(listen string) (*Broker, error) {
	host, port, err := net.SplitHostPort(listen)
	if err != nil {
		return nil, fmt.Errorf("the broker's address must be HOST:PORT: %w", err)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	if err != nil {
		return nil, fmt.Errorf("starting the embedded broker: %w", err)
	}
	never := strconv.FormatInt((10 * 365 * 24 * time.Hour).Milliseconds(), 10)
	cluster, err := kfake.NewCluster(
		kfake.NumBrokers(1),
		kfake.ListenFn(func(string, string) (net.Listener, error) { return listener, nil }),
		kfake.AllowAutoTopicCreation(),
		kfake.DefaultNumPartitions(partitions),
		// A restarted broker is empty, so state saved from its last run must not pass for its own.
		kfake.ClusterID("embedded-"+rand.Text()[:12]),
		kfake.GroupMinSessionTimeout(time.Second),
		// kfake loses records if it compacts during a transaction.
		kfake.BrokerConfigs(map[string]string{"log.cleaner.backoff.ms": never}),
	)
	if err != nil {
		listener.Close()
		return nil, fmt.Errorf("starting the embedded broker: %w", err)
	}
	return &Broker{cluster}, nil
}

// Addr returns the address that clients connect to.
func (b *Broker) Addr() string { return b.cluster.ListenAddrs()[0] }

// Close stops the broker and forgets its topics.
func (b *Broker) Close() { b.cluster.Close() }
