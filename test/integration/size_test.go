//go:build unix

package integration

import (
	"bufio"
	"bytes"
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

var restoreEdges = flag.Int("restore.edges", 0, "time restoring this many edges against reading them again")

func TestAnEpochOfAMillionRecordsIsWholeAndOnceThroughAKill(t *testing.T) {
	const walks = 1_000_000
	p := newPipeline(t, "walks.count="+strconv.Itoa(walks), "walks.length=3", "output.format=json")
	p.Feed(2000)
	topic := p.Settings["output.prefix"] + ".walks"
	killed := p.once()
	kafkatest.Until(t, "a part of the transaction", func() bool {
		ends, _ := p.Admin.ListEndOffsets(kafkatest.Context(t), topic)
		end, _ := ends.Lookup(topic, 0)
		return end.Offset > 10_000
	})
	killed.Kill()
	killed.MustEnd(servicetest.Killed)
	began := time.Now()
	p.once().MustEnd(0)
	t.Logf("the whole run took %v", time.Since(began))

	epochs := p.Read("epochs").Epochs
	seen, count := make([]bool, walks), 0
	p.Each(topic, func(r *kgo.Record) {
		_, rest, _ := bytes.Cut(r.Value, []byte(`"index":`))
		digits, _, _ := bytes.Cut(rest, []byte(","))
		index, err := strconv.Atoi(string(digits))
		if err != nil || seen[index] {
			t.Fatalf("unreadable or repeated: %s", r.Value)
		}
		seen[index], count = true, count+1
	})
	if len(epochs) != 1 || epochs[0].Counts["walk"] != walks || count != walks {
		t.Fatalf("%d walks in %d epochs", count, len(epochs))
	}
}

// It reports, and asserts nothing about time. Both runs go from the start of the process to having the
// graph in memory, under default settings.
func TestRestoringAgainstReadingAgain(t *testing.T) {
	if *restoreEdges == 0 {
		t.Skip("give -restore.edges")
	}
	p := newPipeline(t)
	input := []string{"--kafka.brokers", p.Settings["kafka.brokers"], "--input.topics", p.Topic}
	load := exec.Command(binary, append([]string{"load", "-"}, input...)...)
	edges, feed := io.Pipe()
	load.Stdin = edges
	go func() { feed.CloseWithError(writeSkewedEdges(feed, *restoreEdges)) }()
	servicetest.Start(t, load).MustEndWithin(time.Hour, 0)
	defer func() { _, _ = p.Admin.DeleteTopic(kafkatest.Context(t), p.Topic) }()

	run := append([]string{"run", "--once", "--state.dir", p.Dir(), "--output.prefix", p.Settings["output.prefix"],
		"--http.listen=127.0.0.1:0", "--state.checkpoint-interval=1h", "--log.level=debug"}, input...)
	var took [2]time.Duration
	for i := range took {
		began := time.Now()
		service := p.command(run...)
		service.MustEndWithin(time.Hour, 0, " events="+strconv.Itoa(*restoreEdges)+" ")
		stamp := regexp.MustCompile(`time=(\S+) .*made a cut`).FindStringSubmatch(service.Log())
		cut, err := time.Parse(time.RFC3339, stamp[1])
		must(t, err)
		took[i] = cut.Sub(began)
		t.Log(service.Log())
	}
	t.Logf("%d edges: reading %.2f s, restoring %.2f s, which is 1/%.1f", *restoreEdges, took[0].Seconds(), took[1].Seconds(), float64(took[0])/float64(took[1]))
}

// writeSkewedEdges gives a vertex 50 edges on average, and the first vertices most.
func writeSkewedEdges(w io.Writer, count int) error {
	out, random, vertices := bufio.NewWriter(w), rand.New(rand.NewPCG(1, 1)), float64(count/50)
	for range count {
		line := strconv.AppendInt(out.AvailableBuffer(), int64(vertices*math.Pow(random.Float64(), 2)), 10)
		line = strconv.AppendInt(append(line, ' '), int64(vertices*random.Float64()), 10)
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}
