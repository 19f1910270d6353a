package servicetest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

// Build compiles edgewalk into dir, and returns its path.
func Build(dir string) (string, error) {
	binary := filepath.Join(dir, "edgewalk")
	out, err := exec.Command("go", "build", "-o", binary, "github.com/edgewalk/edgewalk").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return binary, nil
}

// RunWithBinary is the TestMain of tests that need a real Kafka. It builds edgewalk only if there is one.
func RunWithBinary(m *testing.M, binary *string) {
	if os.Getenv("EDGEWALK_TEST_BROKERS") != "" {
		dir, err := os.MkdirTemp("", "edgewalk-test-")
		if err == nil {
			defer os.RemoveAll(dir)
			*binary, err = Build(dir)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	}
	m.Run()
}

// Process is a command that ends with the test at the latest.
type Process struct {
	*exec.Cmd
	// Ended is closed once it has.
	Ended chan struct{}

	t     testing.TB
	mutex sync.Mutex
	log   bytes.Buffer
}

// Start starts a command and keeps its output.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{Cmd: cmd, Ended: make(chan struct{}), t: t}
	cmd.Stdout, cmd.Stderr = p, p
	kafkatest.Must(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome.
		close(p.Ended)
	}()
	t.Cleanup(p.Kill)
	return p
}

func (p *Process) Write(data []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.log.Write(data)
}

// Log returns what the process has written so far.
func (p *Process) Log() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.log.String()
}

// Kill ends the process with SIGKILL, and waits.
func (p *Process) Kill() {
	_ = p.Process.Kill() // It may have ended already.
	<-p.Ended
}

// Killed is the exit status of a process that a signal ended.
const Killed = -1

// MustEnd waits for the process to end with this status, having said all the words.
func (p *Process) MustEnd(status int, words ...string) {
	p.t.Helper()
	p.MustEndWithin(kafkatest.Patience, status, words...)
}

// MustEndWithin is MustEnd for work that takes long.
func (p *Process) MustEndWithin(patience time.Duration, status int, words ...string) {
	p.t.Helper()
	select {
	case <-p.Ended:
	case <-time.After(patience):
		p.t.Fatalf("the process still runs after %v:\n%s", patience, p.Log())
	}
	if got := p.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("the exit status is %d, not %d:\n%s", got, status, p.Log())
	}
	kafkatest.MustSay(p.t, p.Log(), words...)
}

// AwaitLog waits until the process has said the words, and fails if it ends first.
func (p *Process) AwaitLog(words string) {
	p.t.Helper()
	kafkatest.Until(p.t, words, func() bool {
		select {
		case <-p.Ended:
			kafkatest.MustSay(p.t, p.Log(), words)
		default:
		}
		return strings.Contains(p.Log(), words)
	})
}
