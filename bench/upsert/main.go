// Command upsert measures the row store beside bare batched Pebble on the same keys.
//
//	go run ./bench/upsert [-rows 1000000,10000000] [-repeats 3]
//
// Each trial is a process of its own, so that its peak resident memory is its own too.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

var (
	sizes     = flag.String("rows", "1000000,10000000", "the sizes of table to try")
	changes   = flag.Int("changes", 1_000_000, "changes to random rows once a table is full")
	batchSize = flag.Int("batch", 8192, "changes in a batch")
	repeats   = flag.Int("repeats", 3, "trials of each, of which the median is given")
	dir       = flag.String("dir", "", "where to put the databases (default: the system's temporary folder)")
	trialOf   = flag.String("trial", "", "run one trial of `store`, edgewalk or pebble, and print it as JSON")
)

func main() {
	flag.Parse()
	run := compare
	if *trialOf != "" {
		run = runTrial
	}
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "upsert:", err)
		os.Exit(1)
	}
}

func compare() error {
	if *repeats < 1 || *changes < 1 || *batchSize < 1 {
		return fmt.Errorf("-repeats, -changes and -batch must be at least 1")
	}
	fmt.Printf("%s/%s, %d cores, %s; batches of %d; median (least-most) of %d\n\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), *batchSize, *repeats)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "rows\tstore\tfill, thousands/s\tchange, thousands/s\tCPU µs a change\tpeak resident MB")
	stores := []string{"edgewalk", "pebble"}
	for size := range strings.SplitSeq(*sizes, ",") {
		trials := map[string][]result{}
		for range *repeats {
			for _, store := range stores {
				r, err := spawn(store, size)
				if err != nil {
					return fmt.Errorf("%s with %s rows: %w", store, size, err)
				}
				trials[store] = append(trials[store], r)
			}
		}
		for _, store := range stores {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", size, store,
				spread(trials[store], 0, func(r result) float64 { return r.FillRate / 1e3 }),
				spread(trials[store], 0, func(r result) float64 { return r.ChangeRate / 1e3 }),
				spread(trials[store], 1, func(r result) float64 { return r.cpuSeconds / float64(r.Events) * 1e6 }),
				spread(trials[store], 0, func(r result) float64 { return r.PeakBytes / 1e6 }))
		}
	}
	return table.Flush()
}

func spawn(store, size string) (r result, err error) {
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	trial := exec.Command(self, "-trial", store, "-rows", size, "-dir", *dir,
		"-changes", strconv.Itoa(*changes), "-batch", strconv.Itoa(*batchSize))
	trial.Stderr = os.Stderr
	output, err := trial.Output()
	if err != nil {
		return r, err
	}
	r.cpuSeconds = (trial.ProcessState.UserTime() + trial.ProcessState.SystemTime()).Seconds()
	err = json.Unmarshal(output, &r)
	return r, err
}

func spread(trials []result, decimals int, measure func(result) float64) string {
	var values []float64
	for _, r := range trials {
		values = append(values, measure(r))
	}
	if slices.Sort(values); values[0] == 0 {
		return "not measured"
	}
	return fmt.Sprintf("%.*f (%.*f-%.*f)", decimals, values[len(values)/2], decimals, values[0], decimals, values[len(values)-1])
}
