//go:build unix

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// kind is a sort of request. ID in its path stands for a vertex.
type kind struct{ name, path string }

var (
	empty = kind{"empty (`/healthz`)", "/healthz"}
	walks = kind{"100 walks of 20 steps", "/api/v1/walks?start=ID&count=100&length=20"}
	// mix is the load during ingest. Each query is any of these, at random.
	mix = []kind{walks, {"who to follow", "/api/v1/who-to-follow?id=ID"}, {"one vertex", "/api/v1/vertex?id=ID"}, {"top 20 ranks", "/api/v1/ranks"}}
)

// client is one connection. net/http's own client would add its goroutines' hand-overs to every
// time, and so flatter a ratio to the empty request.
type client struct {
	net.Conn
	reader *bufio.Reader
	starts []string
}

func dial(address string, starts []string) (*client, error) {
	connection, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	return &client{connection, bufio.NewReaderSize(connection, 128<<10), starts}, connection.SetDeadline(time.Now().Add(patience))
}

// ask returns the seconds until the last byte of the answer.
func (c *client) ask(k kind) (float64, error) {
	path := strings.Replace(k.path, "ID", c.starts[rand.IntN(len(c.starts))], 1)
	began := time.Now()
	if _, err := fmt.Fprintf(c, "GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n", path); err != nil {
		return 0, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("%s: %s", path, response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return time.Since(began).Seconds(), err
}

// connections is enough to keep up the rate while answers wait for a busy core.
const connections = 64

// startLoad sends the mix on a fixed schedule until stop, which returns how many were answered a second.
func startLoad(ctx context.Context, address string, starts []string) (stop func() (float64, error)) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	group, ctx := errgroup.WithContext(ctx)
	began := time.Now()
	var scheduled, answered atomic.Int64
	for range connections {
		group.Go(func() error {
			c, err := dial(address, starts)
			if err != nil {
				return err
			}
			defer c.Close()
			for {
				n := int(scheduled.Add(1))
				time.Sleep(time.Duration(n)*time.Second/time.Duration(*rate) - time.Since(began))
				if ctx.Err() != nil {
					return nil
				}
				if _, err := c.ask(mix[rand.IntN(len(mix))]); err != nil {
					return err
				}
				answered.Add(1)
			}
		})
	}
	return func() (float64, error) {
		perSecond := float64(answered.Load()) / time.Since(began).Seconds()
		cancel()
		return perSecond, group.Wait()
	}
}
