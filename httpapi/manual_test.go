package httpapi

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestManualListsEveryRouteCodeAndMetric(t *testing.T) {
	var manual string
	for _, path := range []string{"../docs/http.md", "../docs/operations.md"} {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(page)
	}
	var names []string
	for path, handlers := range new(Server).routes() {
		for method := range handlers {
			names = append(names, method+" "+strings.TrimSuffix(path, "{$}"))
		}
	}
	for code := range statusByCode {
		names = append(names, code)
	}
	page := start(t).send("GET /metrics", "").has().body
	for _, match := range regexp.MustCompile(`# TYPE (ddbd_\w+)`).FindAllStringSubmatch(page, -1) {
		names = append(names, match[1])
	}
	for _, name := range names {
		if !strings.Contains(manual, "`"+name) {
			t.Errorf("the manual lacks %s", name)
		}
	}
}
