package system

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAlertRules(t *testing.T) {
	t.Parallel()
	run(t, "", "promtool", "check", "config", root+"/deploy/prometheus/prometheus.yml")
	run(t, "", "promtool", "test", "rules", root+"/deploy/prometheus/alerts_test.yml")
	tests, runbook := read(t, "deploy/prometheus/alerts_test.yml"), read(t, "docs/runbook.md")
	for _, alert := range allMatches(t, `alert: (\w+)`, read(t, "deploy/prometheus/alerts.yml")) {
		if !strings.Contains(tests, "alertname: "+alert+"\n") || !strings.Contains(runbook, "## "+alert+"\n") {
			t.Errorf("%s lacks a test or a section of the runbook", alert)
		}
	}
}

// allMatches returns the first group of every match, of which there must be some.
func allMatches(t *testing.T, pattern, text string) (found []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	if len(found) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return found
}

func TestPrometheusScrapesTheDemo(t *testing.T) {
	t.Parallel()
	demo, prometheus, dir := freeAddress(t), freeAddress(t), t.TempDir()
	background(t, nil, binary, "demo", "--http.listen", demo)
	settings := strings.NewReplacer("edgewalk:8080", demo, "15s", "1s").Replace(read(t, "deploy/prometheus/prometheus.yml"))
	must(t, os.WriteFile(filepath.Join(dir, "prometheus.yml"), []byte(settings), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "alerts.yml"), []byte(read(t, "deploy/prometheus/alerts.yml")), 0o600))
	background(t, nil, "prometheus", "--config.file", dir+"/prometheus.yml", "--storage.tsdb.path", dir+"/data", "--web.listen-address", prometheus)

	await(t, demo, "/api/v1/ranks", "vertex")
	_, metrics := get(demo, "/metrics")
	run(t, metrics, "promtool", "check", "metrics")
	for _, name := range allMatches(t, `\b((?:edgewalk|process|go)_[a-z_]+[a-z])\b`, deployFiles(t)+read(t, "docs/runbook.md")+read(t, "docs/deploy.md")) {
		if !regexp.MustCompile(`(?m)^(# TYPE )?`+name+`[ {]`).MatchString(metrics) && !strings.HasSuffix(name, "_kafka") {
			t.Errorf("the demo has no metric %s", name)
		}
	}

	hasData := func(expression string) bool {
		status, body := get(prometheus, "/api/v1/query?query="+url.QueryEscape(expression))
		if status == http.StatusBadRequest || status == http.StatusUnprocessableEntity {
			t.Fatalf("%s: %s", expression, body)
		}
		return strings.Contains(body, `"value"`)
	}
	until(t, "events to be seen flowing", func() bool { return hasData(`rate(edgewalk_events_total{job="edgewalk"}[1m]) > 0`) })

	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	filled := strings.NewReplacer("$job", "edgewalk", "$__rate_interval", "1m", " > 0", " >= 0").Replace(read(t, "deploy/grafana/dashboard.json"))
	must(t, json.Unmarshal([]byte(filled), &dashboard))
	if len(dashboard.Panels) == 0 {
		t.Error("the dashboard has no panels")
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			until(t, "data for the panel "+panel.Title, func() bool { return hasData(target.Expr) })
		}
	}
	until(t, "every rule to be evaluated without an error", func() bool {
		_, rules := get(prometheus, "/api/v1/rules")
		return strings.Count(rules, `"health":"ok"`) == strings.Count(read(t, "deploy/prometheus/alerts.yml"), "- alert:")
	})
}
