// Package deploy_test checks the monitoring files against a real Prometheus, and the manual's
// reverse proxy configuration against a real nginx.
package deploy_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, file string) string {
	t.Helper()
	content, err := os.ReadFile(file)
	must(t, err)
	return string(content)
}

func requireProgram(t *testing.T, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not installed; Debian's package prometheus has it", program)
	}
}

func TestPromtoolAcceptsTheFiles(t *testing.T) {
	requireProgram(t, "promtool")
	for _, args := range [][]string{{"check", "config", "prometheus.yml"}, {"test", "rules", "alerts_test.yml"}} {
		if output, err := exec.Command("promtool", args...).CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args, err, output)
		}
	}
}

func alertNames(t *testing.T) (names []string) {
	for _, match := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(read(t, "alerts.yml"), -1) {
		names = append(names, match[1])
	}
	if len(names) == 0 {
		t.Fatal("alerts.yml has no alert")
	}
	return names
}

func TestEveryAlertHasATestAndAdvice(t *testing.T) {
	tests, manual := read(t, "alerts_test.yml"), read(t, "../docs/operations.md")
	for _, name := range alertNames(t) {
		if !strings.Contains(tests, "alertname: "+name+"\n") || !strings.Contains(manual, "| `"+name+"` |") {
			t.Errorf("%s lacks a test or a row in the manual", name)
		}
	}
}

func TestPrometheusEvaluatesEveryExpression(t *testing.T) {
	requireProgram(t, "prometheus")
	if testing.Short() {
		t.Skip("Prometheus takes five seconds to find its targets")
	}
	server := startServer(t)
	p := startPrometheus(t, server.Listener.Addr().String())
	// A rate needs two scrapes with events between them. The deadline is there so that a failure does not hang.
	for deadline := time.Now().Add(2 * time.Minute); p.countSeries(`rate(ddbd_commit_duration_seconds_count[1m]) > 0`) == 0; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("Prometheus has not scraped the server")
		}
		post(t, server.URL+"/v1/facts", `{"insert": {"seen": [["`+time.Now().String()+`"]]}}`)
		post(t, server.URL+"/v1/query", `{"query": "seen(X) ; undefined"}`)
	}

	selector := regexp.MustCompile(`\b(up|(ddbd|go|process)_\w+)\b(\{[^}]*})?`)
	// evaluate returns the number of series that an expression evaluates to, and checks that every
	// metric it selects exists.
	evaluate := func(name, expression string) int {
		selectors := selector.FindAllString(expression, -1)
		for _, s := range selectors {
			if p.countSeries(s) == 0 {
				t.Errorf("%s: there is no series %s", name, s)
			}
		}
		if len(selectors) == 0 {
			t.Errorf("%s: %s names no metric", name, expression)
		}
		return p.countSeries(expression)
	}

	var loaded struct {
		Groups []struct {
			Rules []struct{ Name, Query string }
		}
	}
	p.get("rules", &loaded)
	if len(loaded.Groups) != 1 || len(loaded.Groups[0].Rules) != len(alertNames(t)) {
		t.Fatalf("Prometheus has the rules %v", loaded)
	}
	for _, rule := range loaded.Groups[0].Rules {
		// Whether commits are slow depends on the disk of the test machine.
		if evaluate(rule.Name, rule.Query) > 0 && rule.Name != "DdbdSlowCommits" {
			t.Errorf("%s holds on a healthy server", rule.Name)
		}
	}

	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	filled := strings.NewReplacer("$instance", ".*", "$__rate_interval", "5m").Replace(read(t, "grafana-dashboard.json"))
	must(t, json.Unmarshal([]byte(filled), &dashboard))
	if len(dashboard.Panels) == 0 {
		t.Error("the dashboard has no panel")
	}
	for _, panel := range dashboard.Panels {
		if len(panel.Targets) == 0 {
			t.Errorf("%s shows nothing", panel.Title)
		}
		for _, target := range panel.Targets {
			if evaluate(panel.Title, target.Expr) == 0 {
				t.Errorf("%s: %s gives no series", panel.Title, target.Expr)
			}
		}
	}
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			evaluate(variable.Query, selector.FindString(variable.Query))
		}
	}
}
