// Package process runs a command and measures it.
package process

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// MeterRole is the first argument with which a program that uses Measure must call Meter.
const MeterRole = "meter"

// Usage is what a process spent.
type Usage struct {
	Seconds, CPU float64
	// PeakBytes is its largest resident memory.
	PeakBytes float64
}

type metered struct {
	Usage
	Output string
}

// Command returns a command that is asked to stop, and then killed, when ctx ends.
func Command(ctx context.Context, argv ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, 5*time.Second
	return cmd
}

// Output runs a command. If it fails, the error quotes what it said.
func Output(cmd *exec.Cmd) ([]byte, error) {
	var log bytes.Buffer
	cmd.Stderr = &log
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, LastLines(log.String()))
	}
	return output, nil
}

// LastLines returns the end of a log.
func LastLines(log string) string {
	lines := strings.Split(strings.TrimSpace(log), "\n")
	return strings.Join(lines[max(0, len(lines)-12):], "\n")
}

// Measure runs a command with further variables, and returns its usage and its standard output.
//
// Linux counts a parent's memory in its child's peak, and the benchmark holds whole streams. So a
// small copy of this program stands between them.
func Measure(ctx context.Context, env []string, argv ...string) (Usage, string, error) {
	self, err := os.Executable()
	if err != nil {
		return Usage{}, "", err
	}
	meter := Command(ctx, append([]string{self, MeterRole}, argv...)...)
	meter.Env = append(os.Environ(), env...)
	output, err := Output(meter)
	var m metered
	if err == nil {
		err = json.Unmarshal(output, &m)
	}
	return m.Usage, m.Output, err
}

// Meter is that copy's work.
func Meter(ctx context.Context, argv []string) error {
	cmd := Command(ctx, argv...)
	began := time.Now()
	output, err := Output(cmd)
	if err != nil {
		return err
	}
	state := cmd.ProcessState
	usage := Usage{time.Since(began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peakOfEnded(state)}
	return json.NewEncoder(os.Stdout).Encode(metered{usage, string(output)})
}

// Time measures work that is done in this process, but not its memory.
func Time(work func() error) (Usage, error) {
	began, cpu := time.Now(), ownCPU()
	err := work()
	return Usage{Seconds: time.Since(began).Seconds(), CPU: (ownCPU() - cpu).Seconds()}, err
}

// PeakOf returns the largest resident memory that a running process has had.
func PeakOf(pid int) (float64, error) {
	kilobytes, err := procNumber(fmt.Sprintf("/proc/%d/status", pid), "VmHWM")
	return 1024 * kilobytes, err
}

// Hardware names the processor, the cores and the memory.
func Hardware() string {
	model, _ := procField("/proc/cpuinfo", "model name")
	kilobytes, _ := procNumber("/proc/meminfo", "MemTotal")
	return fmt.Sprintf("%d cores of %s, %.0f GiB, %s/%s", runtime.NumCPU(), cmp.Or(model, "an unnamed processor"), kilobytes/(1<<20), runtime.GOOS, runtime.GOARCH)
}

func procField(path, name string) (string, error) {
	text, err := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), name)
	line, _, _ := strings.Cut(rest, "\n")
	return strings.Trim(line, ": \t"), err
}

func procNumber(path, name string) (number float64, err error) {
	field, err := procField(path, name)
	if err == nil {
		_, err = fmt.Sscan(field, &number)
	}
	return number, err
}
