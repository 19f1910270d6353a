package main

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/exact"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

const (
	sparseDegree = 10
	denseDegree  = 1000
)

func sparse(events int) stream.Spec {
	return stream.Spec{Events: events, Degree: sparseDegree, Seed: 1}
}

func liveEdges(spec stream.Spec) int { return spec.Events - 2*(spec.Events/10) }

func millions(count int) string { return fmt.Sprintf("%.3gM", float64(count)/1e6) }

func describe(spec stream.Spec) string {
	if spec.Degree == sparseDegree {
		return millions(spec.Events) + " events"
	}
	return fmt.Sprintf("%s events, degree %d", millions(spec.Events), spec.Degree)
}

// cachedEvents keeps a stream on disk, 8 bytes an event, because a large one takes long to generate.
func cachedEvents(spec stream.Spec) ([]stream.Event, error) {
	const deleteBit = 1 << 31
	path := filepath.Join(*cacheDir, fmt.Sprintf("stream-v1-%d-%d-%d", spec.Events, spec.Degree, spec.Seed))
	if data, err := os.ReadFile(path); err == nil && len(data) == 8*spec.Events {
		events := make([]stream.Event, spec.Events)
		for i := range events {
			src, dst := binary.LittleEndian.Uint32(data[8*i:]), binary.LittleEndian.Uint32(data[8*i+4:])
			events[i] = stream.Event{Src: src &^ deleteBit, Dst: dst, Delete: src >= deleteBit}
		}
		return events, nil
	}
	events, _, err := stream.Generate(spec)
	if err != nil {
		return nil, err
	}
	data := make([]byte, 0, 8*len(events))
	for _, event := range events {
		if event.Delete {
			event.Src |= deleteBit
		}
		data = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(data, event.Src), event.Dst)
	}
	return events, os.WriteFile(path, data, 0o644)
}

// graphFile is a graph that every contestant reads from the same plain edge list.
type graphFile struct {
	name, path string
	edges      []stream.Event
	ranks      *exact.Ranks
}

// graphFiles returns Slashdot, if it was given, and the graph that the small stream leaves.
func (b *bench) graphFiles() ([]*graphFile, error) {
	if b.graphs != nil {
		return b.graphs, nil
	}
	var graphs []*graphFile
	if *slashdotPath != "" {
		edges, err := readSNAP(*slashdotPath)
		if err != nil {
			return nil, fmt.Errorf("-slashdot %s: %w", *slashdotPath, err)
		}
		graphs = append(graphs, &graphFile{name: "Slashdot", edges: edges})
	}
	_, edges, err := stream.Generate(sparse(*small))
	if err != nil {
		return nil, err
	}
	graphs = append(graphs, &graphFile{name: millions(len(edges)) + " edges", edges: edges})
	for _, g := range graphs {
		if g.path, err = b.writeEdges(g.edges); err != nil {
			return nil, err
		}
		g.ranks = exact.PageRank(g.edges)
	}
	b.graphs = graphs
	return graphs, nil
}

// eachGraph collects the lines that compare gives for each graph.
func (b *bench) eachGraph(compare func(*graphFile) ([]table.Line, error)) (all []table.Line, err error) {
	graphs, err := b.graphFiles()
	if err != nil {
		return nil, err
	}
	for _, g := range graphs {
		lines, err := compare(g)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", g.name, err)
		}
		all = append(all, lines...)
	}
	return all, nil
}

func (b *bench) writeEdges(edges []stream.Event) (string, error) {
	file, err := os.Create(b.tempPath("edges") + ".txt")
	if err != nil {
		return "", err
	}
	err = stream.Encoding{Format: stream.Plain, IDs: stream.Integers}.Write(file, edges)
	return file.Name(), errors.Join(err, file.Close())
}

func readSNAP(path string) (edges []stream.Event, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return nil, err
		}
	}
	lines := bufio.NewScanner(text)
	for number := 1; lines.Scan(); number++ {
		if strings.HasPrefix(lines.Text(), "#") {
			continue
		}
		ends, err := parseVertices(strings.Fields(lines.Text()))
		if err != nil || len(ends) != 2 {
			return nil, fmt.Errorf("line %d is not two vertex numbers", number)
		}
		edges = append(edges, stream.Event{Src: ends[0], Dst: ends[1]})
	}
	if len(edges) == 0 && lines.Err() == nil {
		return nil, errors.New("it has no edges")
	}
	return edges, lines.Err()
}

func parseVertices(names []string) ([]uint32, error) {
	vertices := make([]uint32, len(names))
	for i, name := range names {
		vertex, err := strconv.ParseUint(name, 10, 31)
		if err != nil {
			return nil, err
		}
		vertices[i] = uint32(vertex)
	}
	return vertices, nil
}
