// Package system tests the built binary from outside: its page in Chromium, its API against the
// OpenAPI file, and the files under deploy/. It is a module of its own so that the product does not
// depend on a browser driver. It needs Linux and Debian's chromium, kcat, prometheus and systemd.
package system

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	root     = "../.."
	patience = 45 * time.Second
)

var binary string

func TestMain(m *testing.M) {
	flag.StringVar(&binary, "binary", "", "the absolute path of a binary to test, in place of building one as the Dockerfile does")
	_ = flag.Set("test.parallel", "4") // most of the time is spent waiting
	flag.Parse()
	dir, err := os.MkdirTemp("", "edgewalk-system")
	if err == nil && binary == "" {
		binary = filepath.Join(dir, "edgewalk")
		err = build(dir)
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	os.RemoveAll(dir)
	os.Exit(code)
}

// build runs the Dockerfile's own build command, so every test is of the image's binary.
func build(dir string) error {
	dockerfile, err := os.ReadFile(root + "/Dockerfile")
	if err != nil {
		return err
	}
	line := regexp.MustCompile(`(?m)^RUN (.*go build .*)$`).FindSubmatch(dockerfile)
	if line == nil {
		return fmt.Errorf("the Dockerfile has no go build")
	}
	cmd := exec.Command("sh", "-c", strings.Replace(string(line[1]), "/out/", `"$OUT"/`, 1))
	cmd.Dir, cmd.Env = root, append(os.Environ(), "OUT="+dir, "TARGETOS="+runtime.GOOS, "TARGETARCH="+runtime.GOARCH)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", line[1], err, output)
	}
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(root, name))
	must(t, err)
	return string(content)
}

// run runs a command to its end, and fails the test if it fails.
func run(t *testing.T, input, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, output)
	}
	return string(output)
}

// background runs a command until stop is called or the test ends.
func background(t *testing.T, env []string, name string, args ...string) (stop func()) {
	t.Helper()
	var output bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = t.TempDir(), append(os.Environ(), env...), &output, &output
	must(t, cmd.Start())
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Signal(os.Interrupt)
		defer time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		if err := cmd.Wait(); err != nil || t.Failed() {
			t.Logf("%s %v: %v\n%s", filepath.Base(name), args, err, output.Bytes()[max(0, output.Len()-3000):])
		}
	})
	t.Cleanup(stop)
	return stop
}

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func until(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// get returns the status and body of a reply, or 0 if there was none.
func get(address, path string) (int, string) {
	response, err := (&http.Client{Timeout: patience}).Get("http://" + address + path)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func await(t *testing.T, address, path, text string) {
	t.Helper()
	until(t, path+" to give "+text, func() bool {
		status, body := get(address, path)
		return status == http.StatusOK && strings.Contains(body, text)
	})
}

func startBroker(t *testing.T) (address string) {
	t.Helper()
	address = freeAddress(t)
	background(t, nil, binary, "broker", "--listen", address)
	until(t, "the broker", func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
	return address
}

// service is edgewalk run, on a broker of its own.
type service struct {
	t               *testing.T
	broker, address string
	args            []string
	stop            func()
}

func startService(t *testing.T, args ...string) *service {
	t.Helper()
	s := &service{t: t, broker: startBroker(t), address: freeAddress(t)}
	run(t, "", "kcat", "-b", s.broker, "-L", "-t", "edges") // creates the topic
	s.args = append([]string{"run", "--kafka.brokers", s.broker, "--http.listen", s.address, "--state.dir", t.TempDir(),
		"--epoch.interval", "200ms", "--sketch.exact-degree", "40", "--sketch.samples", "16", "--pagerank.tolerance", "1e-4"}, args...)
	s.start()
	return s
}

func (s *service) start() {
	s.t.Helper()
	s.stop = background(s.t, nil, binary, s.args...)
	await(s.t, s.address, "/readyz", "ok")
}

func (s *service) send(records ...string) {
	s.t.Helper()
	run(s.t, strings.Join(records, "\n")+"\n", "kcat", "-b", s.broker, "-P", "-t", "edges")
}

func event(op, src, dst string) string {
	text, _ := json.Marshal(map[string]string{"op": op, "src": src, "dst": dst})
	return string(text)
}

// oddID would be markup, a path, a query and a right-to-left override, if it were not kept as text.
const oddID = "<img src=x onerror=alert(1)>/../a b&c=#%2F\u202e and a tail that is too long for any column"

// community has fans who follow oddID and each other, and a hub that follows them all.
func community() (records []string) {
	const fans = 300
	for i := range fans {
		fan := fmt.Sprint("fan", i)
		records = append(records, event("insert", fan, oddID), event("insert", "hub", fan), event("insert", fan, fmt.Sprint("fan", i*i%fans)))
	}
	return append(records, event("insert", oddID, "hub"), event("insert", oddID, "loner"))
}

func botFollows(op string) (records []string) {
	for i := range 200 {
		records = append(records, event(op, fmt.Sprint("fan", i), "bot"))
	}
	return records
}
