// Package console serves the web console, a single page that uses only the public HTTP API.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed static
var static embed.FS

// contentSecurityPolicy lets the page load only its own files and call only its own server. It
// requires Trusted Types but allows no Trusted Types policy, so no script can turn text into
// markup, even by mistake.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes is used instead of the system's MIME table, which on Windows may give JavaScript
// files the type text/plain.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// Serve answers a request for / or a file under /console/. If there is no such file,
// it writes nothing and returns false.
func Serve(w http.ResponseWriter, r *http.Request) bool {
	name, ok := strings.CutPrefix(r.URL.Path, "/console/")
	if r.URL.Path == "/" {
		name = "index.html"
	} else if !ok || name == "index.html" {
		// The page's links are relative, so it works only when it is served at /.
		return false
	}
	content, err := readAsset(name)
	if err != nil {
		return false
	}
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Cache-Control", "no-cache") // so that an upgrade never mixes old and new scripts
	header.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	return true
}

// readAsset returns an embedded file, or the generated examples.json.
func readAsset(name string) ([]byte, error) {
	if name == "examples.json" {
		return listExamples()
	}
	return fs.ReadFile(static, "static/"+name)
}
