package httpapi

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/ddbd/ddbd/config"
)

// openAPIDocument fetches /openapi.json from the server, and checks that it is valid OpenAPI.
func (f fixture) openAPIDocument() *openapi3.T {
	f.t.Helper()
	document, err := openapi3.NewLoader().LoadFromData([]byte(f.send("GET /openapi.json", "").has().body))
	if err == nil {
		err = document.Validate(f.t.Context())
	}
	if err != nil {
		f.t.Fatal(err)
	}
	return document
}

func sameNames(t *testing.T, what string, described, actual []string) {
	t.Helper()
	for _, name := range actual {
		if !slices.Contains(described, name) {
			t.Errorf("openapi.json lacks the %s %s", what, name)
		}
	}
	for _, name := range described {
		if !slices.Contains(actual, name) {
			t.Errorf("openapi.json has the %s %s, which the server lacks", what, name)
		}
	}
}

func TestOpenAPIHasExactlyTheRoutes(t *testing.T) {
	f := start(t)
	asTemplate := strings.NewReplacer("{$}", "", "...}", "}")
	served := []string{"GET " + asTemplate.Replace(profilesRoute)}
	for path, handlers := range f.Config.Handler.(*Server).routes() {
		for method := range handlers {
			served = append(served, method+" "+asTemplate.Replace(path))
		}
	}
	var described []string
	for path, item := range f.openAPIDocument().Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	sameNames(t, "operation", described, served)
}

func TestOpenAPIHasExactlyTheFieldsAndCodes(t *testing.T) {
	components := start(t).openAPIDocument().Components
	for name, fields := range map[string][]string{
		"Query": pagedFields, "CheckRequest": checkFields, "ExplainRequest": explainFields,
		"Write": factsFields, "Transaction": transactionFields, "FactsWhere": factsWhereFields,
	} {
		sameNames(t, name+" field", slices.Collect(maps.Keys(components.Schemas[name].Value.Properties)), fields)
	}
	var codes []string
	for _, code := range components.Schemas["Error"].Value.Properties["error"].Value.Properties["code"].Value.Enum {
		codes = append(codes, code.(string))
	}
	sameNames(t, "error code", codes, slices.Collect(maps.Keys(statusByCode)))

	// A schema that allows additional properties would let an undocumented field of a reply pass.
	objects := strings.Count(openAPI, `"properties"`)
	closed := strings.Count(openAPI, `"additionalProperties": false`)
	if objects != closed {
		t.Errorf(`%d objects have properties, but %d have "additionalProperties": false`, objects, closed)
	}
}

func TestOpenAPIGivesEachCodeItsStatus(t *testing.T) {
	var described, actual []string
	quoted := regexp.MustCompile("`(\\w+)`")
	for _, item := range start(t).openAPIDocument().Paths.Map() {
		for _, operation := range item.Operations() {
			for status, response := range operation.Responses.Map() {
				_, codes, _ := strings.Cut(*response.Value.Description, "Codes:")
				for _, match := range quoted.FindAllStringSubmatch(codes, -1) {
					described = append(described, status+" "+match[1])
				}
			}
		}
	}
	for code, status := range statusByCode {
		actual = append(actual, strconv.Itoa(status)+" "+code)
	}
	sameNames(t, "error", slices.Compact(slices.Sorted(slices.Values(described))), actual)
}

func TestOpenAPISaysWhichTokenIsNeeded(t *testing.T) {
	const reader = "a-token-for-reading"
	c := startValidating(t, func(c *config.Config) { c.Auth.Token, c.Auth.ReadToken = "a-token-for-writing", reader })
	c.eachOperation(func(route string, operation *openapi3.Operation) {
		isPublic := operation.Security != nil && len(*operation.Security) == 0
		if got := c.reply(route, ""); (got.status == http.StatusUnauthorized) == isPublic {
			t.Errorf("%s without a token: status %d", route, got.status)
		}
		needsMore := strings.Contains(operation.Description, "The read token is not enough.")
		if got := c.reply(route, "", "Authorization: Bearer "+reader); (got.status == http.StatusForbidden) != needsMore {
			t.Errorf("%s with the read token: status %d", route, got.status)
		}
	})
}

func TestOpenAPIDescribesWhatAnyRouteMayRefuse(t *testing.T) {
	c := startValidating(t)
	c.eachOperation(func(route string, _ *openapi3.Operation) {
		c.reply(route, "", "Host: elsewhere.invalid").fails(http.StatusForbidden, "forbidden", "")
		c.reply(route+"?unknown=1", "")
	})
	c.Config.Handler.(*Server).Drain(t.Context())
	c.eachOperation(func(route string, _ *openapi3.Operation) { c.reply(route, "") })
}
