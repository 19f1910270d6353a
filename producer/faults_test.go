package producer_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/producer"
)

// A cutter breaks connections at one kind of request, so many times: before the broker has the
// request, or once it has acted on it.
type cutter struct {
	request kmsg.Key
	acted   bool
	left    atomic.Int64
}

type cutConnection struct {
	net.Conn
	*cutter
	doomed atomic.Bool
}

func (c *cutter) dial(ctx context.Context, network, address string) (net.Conn, error) {
	connection, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &cutConnection{Conn: connection, cutter: c}, nil
}

func (c *cutConnection) Write(data []byte) (int, error) {
	if len(data) > 6 && kmsg.Key(binary.BigEndian.Uint16(data[4:])) == c.request && c.left.Add(-1) >= 0 {
		if c.doomed.Store(true); !c.acted {
			c.Close()
		}
	}
	return c.Conn.Write(data)
}

func (c *cutConnection) Read(data []byte) (int, error) {
	n, err := c.Conn.Read(data)
	if c.doomed.Load() {
		c.Close()
		return c.Conn.Read(data)
	}
	return n, err
}

func TestAnEpochIsPublishedOnceWhereverTheConnectionBreaks(t *testing.T) {
	t.Parallel()
	for _, request := range []kmsg.Key{kmsg.Produce, kmsg.EndTxn} {
		for _, acted := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s acted=%v", request.Name(), acted), func(t *testing.T) {
				o, cut := newOutput(t, kafkatest.New), &cutter{request: request, acted: acted}
				// With so few retries of the client's own, the publisher is left in doubt.
				o.options.Client = append(o.options.Client, kgo.Dialer(cut.dial), kgo.RequestRetries(1))
				p := o.open()
				o.publish(p, 1, "a", "b")
				cut.left.Store(3)
				o.publish(p, 2, "b", "c")
				o.publish(p, 3, "c")
				if cut.left.Load() > 0 {
					t.Fatal("too few connections were cut")
				}
				o.mustHold(1, 2, 3)
				o.mustRank("c")
			})
		}
	}
}

func TestLeadersAndCoordinatorsMove(t *testing.T) {
	o := newOutput(t, fake)
	p := o.open()
	for number := range int64(3) {
		must(t, p.Publish(kafkatest.Context(t), o.interrupted(number, func() {
			o.Fake.ShufflePartitionLeaders()
			o.Fake.RehashCoordinators()
		})))
	}
	o.mustHold(0, 1, 2)
}

func TestBeingDeniedIsNotRetried(t *testing.T) {
	o := newOutput(t, fake)
	o.Fake.ControlKey(kmsg.InitProducerID.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.InitProducerIDResponse)
		response.ErrorCode = kerr.TransactionalIDAuthorizationFailed.Code
		return response, nil, true
	})
	_, err := producer.Open(kafkatest.Context(t), o.options)
	if !errors.Is(err, kerr.TransactionalIDAuthorizationFailed) {
		t.Fatalf("got %v", err)
	}
	mustSay(t, err, "not authorised", o.options.Output.Prefix+".publisher")
}

func TestGivesUpOnAnAbsentBrokerByName(t *testing.T) {
	o := newOutput(t, fake)
	o.Fake.Close()
	o.options.Patience, o.options.Client = 100*time.Millisecond, append(o.options.Client, kgo.RequestRetries(0))
	_, err := producer.Open(kafkatest.Context(t), o.options)
	mustSay(t, err, "gave up", o.Brokers[0])
}
