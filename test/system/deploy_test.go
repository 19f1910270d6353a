package system

import (
	"debug/elf"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"sigs.k8s.io/yaml"
)

// deployFiles returns the text of the Dockerfile and of everything under deploy/.
func deployFiles(t *testing.T) string {
	text := read(t, "Dockerfile")
	must(t, fs.WalkDir(os.DirFS(root), "deploy", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			text += read(t, name)
		}
		return err
	}))
	return text
}

func TestEverySettingNamedExists(t *testing.T) {
	t.Parallel()
	settings, variables := map[string]bool{}, map[string]bool{}
	for _, name := range allMatches(t, `--([a-z][a-z.-]*[a-z])`, run(t, "", binary, "run", "--help")) {
		settings[name] = true
		variables["EDGEWALK_"+strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(name))] = true
	}
	text := deployFiles(t) + read(t, "docs/deploy.md") + read(t, "docs/runbook.md") + read(t, "docs/api.md")
	for _, name := range allMatches(t, `(EDGEWALK_\w+)`, text) {
		if !variables[name] {
			t.Errorf("%s is no setting", name)
		}
	}
	for _, name := range allMatches(t, "[` -]((?:kafka|input|sketch|walks|pagerank|movers|epoch|passes|state|output|http|cluster)\\.[a-z.-]*[a-z])", text) {
		if !settings[name] && !strings.HasSuffix(name, ".md") {
			t.Errorf("%s is no setting", name)
		}
	}
}

func TestImageBinaryIsStatic(t *testing.T) {
	t.Parallel()
	file, err := elf.Open(binary)
	must(t, err)
	defer file.Close()
	for _, program := range file.Progs {
		if program.Type == elf.PT_INTERP {
			t.Error("the binary needs a dynamic loader, which the image lacks")
		}
	}
}

// startAsContainer runs a container's command and variables, but on a local broker, port and folder.
func startAsContainer(t *testing.T, broker string, env, command []string) (address string) {
	address = freeAddress(t)
	env = append(env, "EDGEWALK_KAFKA_BROKERS="+broker, "EDGEWALK_HTTP_LISTEN="+address, "EDGEWALK_STATE_DIR="+t.TempDir())
	background(t, env, binary, command...)
	return address
}

func loadCompose(t *testing.T, env ...string) (*types.Project, error) {
	options, err := cli.NewProjectOptions([]string{root + "/deploy/compose.yaml"}, cli.WithEnv(env))
	must(t, err)
	return options.LoadProject(t.Context())
}

func TestCompose(t *testing.T) {
	t.Parallel()
	if _, err := loadCompose(t); err == nil {
		t.Error("the project loads without a token")
	}
	project, err := loadCompose(t, "TOKEN=sesame")
	must(t, err)
	for name, service := range project.Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes %s beyond loopback", name, port.Published)
			}
		}
		for _, volume := range service.Volumes {
			if _, err := os.Stat(volume.Source); volume.Type == types.VolumeTypeBind && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}

	var env, check []string
	for name, value := range project.Services["edgewalk"].Environment {
		env = append(env, name+"="+*value)
	}
	broker, feed := startBroker(t), project.Services["feed"].Command
	address := startAsContainer(t, broker, env, project.Services["edgewalk"].Command)
	background(t, nil, binary, append(feed[:len(feed)-1], broker)...)
	until(t, "an epoch with vertices", func() bool {
		_, metrics := get(address, "/metrics")
		return strings.Contains(metrics, "\nedgewalk_vertices ") && !strings.Contains(metrics, "\nedgewalk_vertices 0\n")
	})

	must(t, json.Unmarshal([]byte(allMatches(t, `HEALTHCHECK .* CMD (.*)`, read(t, "Dockerfile"))[0]), &check))
	for listen, healthy := range map[string]bool{address: true, freeAddress(t): false} {
		cmd := exec.Command(binary, check[1:]...)
		cmd.Env = append(env, "EDGEWALK_HTTP_LISTEN="+strings.TrimPrefix(listen, "127.0.0.1"))
		if output, err := cmd.CombinedOutput(); (err == nil) != healthy {
			t.Errorf("the health check of %s (healthy: %v): %v %s", listen, healthy, err, output)
		}
	}
}

func TestKubernetes(t *testing.T) {
	t.Parallel()
	var settings core.ConfigMap
	var workers apps.StatefulSet
	for document := range strings.SplitSeq(read(t, "deploy/kubernetes/edgewalk.yaml"), "\n---\n") {
		kind := allMatches(t, `(?m)^kind: (\w+)`, document)[0]
		object := map[string]any{"ConfigMap": &settings, "StatefulSet": &workers, "Service": &core.Service{}, "PodDisruptionBudget": &policy.PodDisruptionBudget{}}[kind]
		if err := yaml.UnmarshalStrict([]byte(document), object); object == nil || err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
	}
	container := workers.Spec.Template.Spec.Containers[0]
	env := []string{container.Env[0].Name + "=sesame"}
	for name, value := range settings.Data {
		env = append(env, name+"="+value)
	}
	broker := startBroker(t)
	run(t, event("insert", "ana", "bo")+"\n", "kcat", "-b", broker, "-P", "-t", "edges")
	address := startAsContainer(t, broker, env, container.Args)
	for _, probe := range []*core.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe} {
		await(t, address, probe.HTTPGet.Path, "ok")
	}
}

func TestSystemdUnit(t *testing.T) {
	t.Parallel()
	unit := filepath.Join(t.TempDir(), "edgewalk.service")
	must(t, os.WriteFile(unit, []byte(strings.Replace(read(t, "deploy/systemd/edgewalk.service"), "/usr/local/bin/edgewalk", binary, 1)), 0o644))
	// It exits 0 on an unknown key, but names the unit.
	if output := run(t, "", "systemd-analyze", "verify", unit); strings.Contains(output, "edgewalk.service") {
		t.Error(output)
	}
}
