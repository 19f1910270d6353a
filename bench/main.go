// Command bench measures edgewalk beside what a user would pick instead. docs/performance.md has the method.
//
//	go run ./bench -slashdot soc-Slashdot0902.txt.gz [ROW...]
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

var (
	slashdotPath = flag.String("slashdot", "", "SNAP's soc-Slashdot0902.txt.gz; without it only generated graphs are used")
	cacheDir     = flag.String("cache", defaultCache(), "the folder for generated streams, the peers and the results")
	resultsPath  = flag.String("results", "", "the JSON file that each row updates (default: results.json in the cache)")
	brokerKinds  = flag.String("brokers", embedded+","+kafka, "where the topics are: embedded, kafka (needs Java), or both")
	small        = flag.Int("small", 5_000_000, "events of the small stream")
	large        = flag.Int("large", 50_000_000, "events of the large streams")
	feedEvents   = flag.Int("feed", 1_000_000, "events of the feed for Pathway, which needs about 2 GB a million")
	repeats      = flag.Int("repeats", 3, "trials of each side; those that take seconds or less get two more")
	binaryPath   = flag.String("bin", "", "the edgewalk binary (default: build it)")
	profileDir   = flag.String("profile", "", "write CPU profiles of edgewalk's trials into this folder")
	writeDocs    = flag.Bool("docs", false, "write the results file's table and the plots into docs")
	onlyRender   = flag.Bool("render", false, "measure nothing, and only give the results file's table")
)

// A row gives some lines of the table.
type row struct {
	name, about string
	// brokers are those that the row runs on. With none it needs no broker.
	brokers []string
	measure func(*bench) ([]table.Line, error)
}

var rows = []row{
	{"ingest", "the small stream in each format, beside a counting consumer", bothBrokers, (*bench).formats},
	{"rewind", "a pass over the topic", bothBrokers, (*bench).rewind},
	{"double", "ingest and state on twice the small stream", onlyEmbedded, (*bench).double},
	{"large", "the large stream: ingest, state, peak memory and time for one event", bothBrokers, (*bench).largeSparse},
	{"busy", "ingest while epochs run", onlyEmbedded, (*bench).busy},
	{"dense", "ingest and state at an average degree of 1,000", onlyEmbedded, (*bench).largeDense},
	{"restore", "a checkpoint beside reading the topic again", onlyEmbedded, (*bench).restore},
	{"feed", "a feed with deletes to PageRank, beside Pathway", onlyEmbedded, (*bench).feed},
	{"file", "a file to PageRank, beside NetworKit and igraph", nil, (*bench).file},
	{"solve", "the in-memory solve, beside the same", nil, (*bench).solve},
	{"warm", "an epoch after a small change, beside a cold one", nil, (*bench).warm},
	{"walks", "uniform walks, beside igraph", nil, (*bench).uniformWalks},
	{"node2vec", "biased walks, beside PecanPy", nil, (*bench).node2vecWalks},
	{"plots", "memory against edges, and error against passes", nil, (*bench).plots},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	isChild, err := playRole(ctx, os.Args[1:])
	if !isChild {
		flag.Usage = usage
		flag.Parse()
		err = run(ctx, flag.Args())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "usage: go run ./bench [flags] [ROW...]\n\nWith no ROW, all are run:")
	for _, r := range rows {
		fmt.Fprintf(os.Stderr, "  %-9s %s\n", r.name, r.about)
	}
	fmt.Fprintln(os.Stderr)
	flag.PrintDefaults()
}

func defaultCache() string {
	dir, _ := os.UserCacheDir()
	return filepath.Join(dir, "edgewalk", "bench")
}

func rowIndex(name string) int {
	return slices.IndexFunc(rows, func(r row) bool { return r.name == name })
}

func checkFlags(names []string) error {
	for _, name := range names {
		if rowIndex(name) < 0 {
			return fmt.Errorf("no row is named %q: -help lists them, and flags come first", name)
		}
	}
	for kind := range strings.SplitSeq(*brokerKinds, ",") {
		if !slices.Contains(bothBrokers, kind) {
			return fmt.Errorf("-brokers takes %s and %s, not %q", embedded, kafka, kind)
		}
	}
	if *repeats < 1 {
		return errors.New("-repeats must be at least 1")
	}
	if runtime.GOOS != "linux" {
		return errors.New("memory and CPU time are read in Linux's way, so it runs only there")
	}
	return nil
}

func run(ctx context.Context, names []string) error {
	if err := checkFlags(names); err != nil {
		return err
	}
	if *resultsPath == "" {
		*resultsPath = filepath.Join(*cacheDir, "results.json")
	}
	results, err := table.Load(*resultsPath)
	if err != nil {
		return err
	}
	b, err := newBench(ctx)
	if err != nil {
		return err
	}
	defer b.close()

	// A row that fails does not cost the others.
	var failures error
	if !*onlyRender {
		failures = b.measure(names, results)
	}
	slices.SortStableFunc(results.Lines, func(x, y table.Line) int {
		return cmp.Or(rowIndex(x.Row)-rowIndex(y.Row), cmp.Compare(x.Broker, y.Broker))
	})
	shown := slices.DeleteFunc(slices.Clone(results.Lines), func(l table.Line) bool { return !chosen(names, l.Row) })
	fmt.Printf("%s\n\n", results.Machine)
	failures = errors.Join(failures, table.Print(os.Stdout, shown))
	if *writeDocs && failures == nil {
		return b.updatePage(results)
	}
	return failures
}

func chosen(names []string, name string) bool { return len(names) == 0 || slices.Contains(names, name) }

// measure goes broker by broker, so that only one is ever running.
func (b *bench) measure(names []string, results *table.Table) (failures error) {
	if err := b.build(); err != nil {
		return err
	}
	results.Machine = fmt.Sprintf("Measured on %s, with %s. The peers: %s.", process.Hardware(), runtime.Version(), peerVersions())
	for _, kind := range append(strings.Split(*brokerKinds, ","), "") {
		b.useBroker(kind)
		for _, r := range rows {
			if runsHere := slices.Contains(r.brokers, kind) || kind == "" && r.brokers == nil; !runsHere || !chosen(names, r.name) {
				continue
			}
			label, began := strings.TrimSpace(r.name+" "+kind), time.Now()
			b.row = r.name
			lines, err := r.measure(b)
			if b.ctx.Err() != nil {
				return b.ctx.Err()
			} else if err != nil {
				lines, failures = nil, errors.Join(failures, fmt.Errorf("%s: %w", label, err))
				fmt.Fprintf(os.Stderr, "%s failed: %v\n", label, err)
			}
			results.Replace(r.name, kind, lines)
			fmt.Fprintf(os.Stderr, "%s took %.0f s\n", label, time.Since(began).Seconds())
			if err := results.Save(*resultsPath); err != nil {
				return err
			}
		}
	}
	return failures
}

func (b *bench) updatePage(results *table.Table) error {
	path := filepath.Join(b.root, "docs", "performance.md")
	old, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page, err := results.Render(string(old))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.WriteFile(path, []byte(page), 0o644)
}
