package httpapi

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/ddbd/ddbd/config"
)

// validatingFixture is a test server whose requests and replies are validated against openapi.json.
type validatingFixture struct {
	fixture
	document *openapi3.T
	router   routers.Router
	// succeeded records the operations that have replied with status 200.
	succeeded map[*openapi3.Operation]bool
	// used records the query parameters that requests have sent.
	used map[*openapi3.Parameter]bool
}

func startValidating(t *testing.T, adjust ...func(*config.Config)) validatingFixture {
	t.Helper()
	f := start(t, append(adjust, withLongTimeout, func(c *config.Config) { c.HTTP.Pprof = true })...)
	document := f.openAPIDocument()
	document.Servers = openapi3.Servers{{URL: f.URL}}
	router, err := legacy.NewRouter(document)
	if err != nil {
		t.Fatal(err)
	}
	return validatingFixture{f, document, router, map[*openapi3.Operation]bool{}, map[*openapi3.Parameter]bool{}}
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// eachOperation calls visit for every operation in the document, with a route that reaches the
// operation, such as "GET /v1/programs/1".
func (c validatingFixture) eachOperation(visit func(route string, operation *openapi3.Operation)) {
	paths := c.document.Paths.Map()
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		for method, operation := range paths[path].Operations() {
			visit(method+" "+pathParameter.ReplaceAllString(path, "1"), operation)
		}
	}
}

// valid sends a request that the description must allow.
func (c validatingFixture) valid(route, body string, headers ...string) testReply {
	c.t.Helper()
	if err := c.checkRequest(route, body, headers); err != nil {
		c.t.Errorf("%s %.200s: %v", route, body, err)
	}
	return c.reply(route, body, headers...)
}

// invalid sends a request that both the description and the server must refuse.
func (c validatingFixture) invalid(route, body string, headers ...string) {
	c.t.Helper()
	if c.checkRequest(route, body, headers) == nil {
		c.t.Errorf("openapi.json allows %s %s", route, body)
	}
	if got := c.reply(route, body, headers...); got.status != http.StatusBadRequest {
		c.t.Errorf("%s %s: status %d", route, body, got.status)
	}
}

// reply sends any request, and validates what comes back.
func (c validatingFixture) reply(route, body string, headers ...string) testReply {
	c.t.Helper()
	return c.checkReply(route, c.send(route, body, withJSONType(headers)...))
}

func withJSONType(headers []string) []string {
	return append([]string{"Content-Type: application/json"}, headers...)
}

func (c validatingFixture) input(route, body string, headers []string) *openapi3filter.RequestValidationInput {
	c.t.Helper()
	request := c.request(route, body, withJSONType(headers)...)
	found, parameters, err := c.router.FindRoute(request)
	if err != nil {
		c.t.Fatalf("%s: %v", route, err)
	}
	return &openapi3filter.RequestValidationInput{Request: request, Route: found, PathParams: parameters, Options: &openapi3filter.Options{
		AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true,
	}}
}

func (c validatingFixture) checkRequest(route, body string, headers []string) error {
	c.t.Helper()
	input := c.input(route, body, headers)
	operation := input.Route.Operation
	for name := range input.Request.URL.Query() {
		parameter := operation.Parameters.GetByInAndName("query", name)
		if parameter == nil {
			c.t.Errorf("%s: openapi.json lacks the parameter %s", route, name)
		}
		c.used[parameter] = true
	}
	if kind := mediaType(input.Request.Header.Get("Content-Type")); operation.RequestBody != nil && kind != "application/json" {
		input.Options.ExcludeRequestBody = true
		c.checkText(route, operation.RequestBody.Value.Content, kind, body)
	}
	return openapi3filter.ValidateRequest(c.t.Context(), input)
}

func (c validatingFixture) checkReply(route string, got testReply) testReply {
	c.t.Helper()
	input := c.input(route, "", nil)
	kind := mediaType(got.header.Get("Content-Type"))
	described := input.Route.Operation.Responses.Status(got.status)
	if described == nil {
		c.t.Fatalf("%s: openapi.json lacks the status %d of %.200s", route, got.status, got.body)
	}
	if err := openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: got.status, Header: got.header, Body: io.NopCloser(strings.NewReader(got.body)),
		Options: &openapi3filter.Options{ExcludeResponseBody: kind != "application/json"},
	}); err != nil {
		c.t.Errorf("%s: %.2000v", route, err)
	}
	if kind != "application/json" && got.status != http.StatusNotModified {
		c.checkText(route, described.Value.Content, kind, got.body)
	}
	for name := range got.header {
		if strings.HasPrefix(name, "Ddbd-") && described.Value.Headers[name] == nil {
			c.t.Errorf("%s: openapi.json lacks the header %s", route, name)
		}
	}
	if got.status == http.StatusOK {
		c.succeeded[input.Route.Operation] = true
	}
	return got
}

// checkText validates a body whose media type kin-openapi cannot parse. For JSON Lines, the schema
// in the document applies to each line.
func (c validatingFixture) checkText(route string, content openapi3.Content, kind, text string) {
	c.t.Helper()
	described := content[kind]
	if described == nil {
		c.t.Errorf("%s: openapi.json lacks the type %q", route, kind)
		return
	}
	if loadFormats[kind] != "jsonl" {
		return
	}
	for line := range strings.Lines(text) {
		var value any
		err := json.Unmarshal([]byte(line), &value)
		if err == nil {
			err = described.Schema.Value.VisitJSON(value)
		}
		if err != nil {
			c.t.Errorf("%s: the line %s: %.2000v", route, line, err)
		}
	}
}
