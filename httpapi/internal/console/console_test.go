package console_test

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/httpapi/internal/console"
)

func get(path string, headers ...string) (*httptest.ResponseRecorder, bool) {
	request := httptest.NewRequest(http.MethodGet, path, nil)
	response := httptest.NewRecorder()
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	return response, console.Serve(response, request)
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	paths := []string{"/", "/console/examples.json"}
	if err := fs.WalkDir(os.DirFS("static"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != "index.html" {
			paths = append(paths, "/console/"+name)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		response, found := get(path)
		header := response.Header()
		if !found || response.Code != http.StatusOK || response.Body.Len() == 0 || header.Get("Content-Type") == "" {
			t.Errorf("%s: found %t, status %d, headers %v", path, found, response.Code, header)
		}
		policy := header.Get("Content-Security-Policy")
		for _, directive := range []string{"default-src 'none'", "frame-ancestors 'none'", "require-trusted-types-for 'script'"} {
			if !strings.Contains(policy, directive) || strings.Contains(policy, "unsafe") {
				t.Errorf("%s has the policy %q", path, policy)
			}
		}
		if again, _ := get(path, "If-None-Match: "+header.Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s is sent again, with status %d, to a browser that has it", path, again.Code)
		}
	}
}

func TestOtherPathsAreLeftAlone(t *testing.T) {
	for _, path := range []string{
		"/index.html", "/icon.svg", "/console", "/console/", "/console/js", "/console/index.html",
		"/console/absent.js", "/console/tsconfig.json", "/console/../console.go",
	} {
		if response, found := get(path); found || response.Body.Len() > 0 || len(response.Header()) > 0 {
			t.Errorf("%s: found %t, headers %v", path, found, response.Header())
		}
	}
}
