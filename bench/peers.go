package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/process"
)

// peer is a package from PyPI. Each has an environment of its own, so that none pays for importing
// another's dependencies.
type peer struct {
	name, version string
	// pins hold back dependencies whose newest release does not work with it.
	pins []string
}

var (
	pathway   = peer{"Pathway", "0.33.0", []string{"opentelemetry-sdk==1.44.0"}}
	networkit = peer{"NetworKit", "11.3", nil}
	igraph    = peer{"igraph", "1.0.0", nil}
	pecanpy   = peer{"PecanPy", "2.0.9", nil}
)

func peerVersions() string {
	var names []string
	for _, p := range []peer{pathway, networkit, igraph, pecanpy} {
		names = append(names, p.name+" "+p.version)
	}
	return strings.Join(names, ", ")
}

// install returns the peer's Python.
func (b *bench) install(p peer) (string, error) {
	venv := filepath.Join(*cacheDir, "venv-"+strings.ToLower(p.name))
	python, stamp := filepath.Join(venv, "bin", "python"), filepath.Join(venv, p.name+"-"+p.version)
	if _, err := os.Stat(stamp); err == nil {
		return python, nil
	}
	fmt.Fprintf(os.Stderr, "installing %s into %s\n", p.name, venv)
	for _, argv := range [][]string{
		{"python3", "-m", "venv", venv},
		slices.Concat([]string{python, "-m", "pip", "install", p.name + "==" + p.version}, p.pins),
	} {
		if _, err := process.Output(process.Command(b.ctx, argv...)); err != nil {
			return "", fmt.Errorf("installing %s: %w", p.name, err)
		}
	}
	return python, os.WriteFile(stamp, nil, 0o644)
}

// job is the arguments of a script in peers.
type job map[string]any

// peerRun is what came of a script.
type peerRun struct {
	whole process.Usage
	// inner has the trials that the script timed itself, each of count steps.
	inner trials
	count int
	// out is the file that holds its answer.
	out string
}

// runPeer runs peers/TASK_PEER.py on all cores.
func (b *bench) runPeer(p peer, task string, arguments job) (run peerRun, err error) {
	python, err := b.install(p)
	if err != nil {
		return run, err
	}
	run.out = b.tempPath("answer")
	arguments["out"], arguments["cores"] = run.out, runtime.NumCPU()
	encoded, err := json.Marshal(arguments)
	if err != nil {
		return run, err
	}
	script := filepath.Join(b.root, "bench", "peers", task+"_"+strings.ToLower(p.name)+".py")
	env := []string{fmt.Sprint("PATHWAY_THREADS=", runtime.NumCPU())}
	var output string
	if run.whole, output, err = process.Measure(b.ctx, env, python, "-B", script, string(encoded)); err != nil {
		return run, fmt.Errorf("%s: %w", p.name, err)
	}
	for line := range strings.Lines(output) {
		var trial struct {
			process.Usage
			Count int
		}
		if err := json.Unmarshal([]byte(line), &trial); err != nil {
			return run, fmt.Errorf("%s printed %q", p.name, line)
		}
		run.inner, run.count = append(run.inner, trial.Usage), trial.Count
	}
	return run, nil
}
